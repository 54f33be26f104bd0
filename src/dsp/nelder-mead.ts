export interface SimplexOptions {
  /** The first simplex reaches this far from the start along each axis. */
  steps: ArrayLike<number>;
  maxEvaluations: number;
  /** The search ends when the costs of all vertices are this close. */
  tolerance: number;
}

/** A local minimum of `cost`, by Nelder and Mead's simplex search with the rules of Lagarias et al. (1998). */
export function nelderMead(
  cost: (point: Float64Array) => number,
  start: ArrayLike<number>,
  { steps, maxEvaluations, tolerance }: SimplexOptions,
): Float64Array {
  const size = start.length;
  const vertices = Array.from({ length: size + 1 }, () => Float64Array.from(start));
  for (let axis = 0; axis < size; axis++) vertices[axis + 1][axis] += steps[axis];
  const costs = Float64Array.from(vertices, (vertex) => cost(vertex));
  const total = new Float64Array(size);
  const reflected = new Float64Array(size);
  const trial = new Float64Array(size);
  let evaluations = size + 1;

  const sumVertices = (): void => {
    total.fill(0);
    for (const vertex of vertices) for (let i = 0; i < size; i++) total[i] += vertex[i];
  };
  /** Goes from the centroid of the other vertices away from `worst`, by `reach` times their distance. */
  const probe = (point: Float64Array, worst: Float64Array, reach: number): number => {
    for (let i = 0; i < size; i++) point[i] = ((1 + reach) * (total[i] - worst[i])) / size - reach * worst[i];
    evaluations++;
    return cost(point);
  };
  const replace = (index: number, point: Float64Array, pointCost: number): void => {
    const vertex = vertices[index];
    for (let i = 0; i < size; i++) total[i] += point[i] - vertex[i];
    vertex.set(point);
    costs[index] = pointCost;
  };
  const shrinkTowards = (best: Float64Array): void => {
    vertices.forEach((vertex, index) => {
      if (vertex === best) return;
      for (let i = 0; i < size; i++) vertex[i] = (vertex[i] + best[i]) / 2;
      costs[index] = cost(vertex);
    });
    evaluations += size;
    sumVertices();
  };

  sumVertices();
  for (;;) {
    let best = 0;
    let worst = 0;
    let secondWorstCost = -Infinity;
    for (let index = 1; index <= size; index++) {
      if (costs[index] < costs[best]) best = index;
      secondWorstCost = Math.max(secondWorstCost, Math.min(costs[index], costs[worst]));
      if (costs[index] > costs[worst]) worst = index;
    }
    if (evaluations >= maxEvaluations || !(costs[worst] - costs[best] > tolerance)) return vertices[best];

    const reflectedCost = probe(reflected, vertices[worst], 1);
    if (reflectedCost < secondWorstCost) {
      const expandedCost = reflectedCost < costs[best] ? probe(trial, vertices[worst], 2) : Infinity;
      if (expandedCost < reflectedCost) replace(worst, trial, expandedCost);
      else replace(worst, reflected, reflectedCost);
    } else {
      const contractedCost = probe(trial, vertices[worst], reflectedCost < costs[worst] ? 0.5 : -0.5);
      if (contractedCost < Math.min(reflectedCost, costs[worst])) replace(worst, trial, contractedCost);
      else shrinkTowards(vertices[best]);
    }
  }
}
