export function near(t, actual, expected, tolerance, what = 'value') {
  return t.ok(Math.abs(actual - expected) <= tolerance, `${what}: ${actual} is within ${tolerance} of ${expected}`);
}

export function atMost(t, actual, limit, what = 'value') {
  return t.ok(typeof actual === 'number' && actual <= limit, `${what}: ${actual} is at most ${limit}`);
}
