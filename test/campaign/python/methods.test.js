// All that needs Python: methods that work and that fail, and an export as h5py reads it.
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { exportRun } from '#dist/campaign/export/export-run.js';
import { loadPythonMethod } from '#dist/campaign/outside/python/method.js';
import { collectingLog } from '#dist/core/log.js';
import { loadCampaign, runCampaign } from '#dist/index.js';
import { atMost, near } from '#support/assert.js';
import { readCsv, readJson, readLines, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, ROOT, scratchFolder, startLocbed } from '#support/cli.js';
import { PYTHON } from '#support/data.js';
import { needsNumpy, numpy } from '#support/numpy.js';
import { eventually, processesWith } from '#support/processes.js';

process.env.LOCBED_PYTHON = PYTHON;
t.setTimeout(600_000);

const [, MANUAL] = /```python\n(.*?)```/s.exec(readText(ROOT, 'docs/export.md'));

/** By the equations that the file states, and from its survey and not from its columns of truth. */
const READ_EXPORT = `
import h5py
def first_path_ns(s):
    delays = np.arange(-600, 600, 1.0)
    return delays[abs(s["h"][:, :, 0, 0] @ np.exp(2e-9j * np.pi * np.outer(s["tone_offsets_hz"], delays))).argmax(1)]
rows, undescribed = [], []
with h5py.File("demo.h5") as f:
    f.visititems(lambda name, o: undescribed.append(name) if isinstance(o, h5py.Dataset) and "description" not in o.attrs else None)
    for radio in f["radios"].values():
        place = lambda table, name: list(radio[table]["name"].asstr()).index(name)
        for link in radio["links"].values():
            s, t, a = link["sounding"], link["timing"], place("anchors", link.attrs["anchor"])
            x, y = radio["points/position_m"][place("points", link.attrs["point"]), :2] - radio["anchors/position_m"][a, :2]
            aoa = np.radians(np.arange(-90, 90, 0.25))
            beams = np.exp(-1j * np.pi * np.outer(np.arange(s["h"].shape[2]), np.sin(aoa)))
            power = (abs(s["h"][0, :, :, 0] @ beams.conj()) ** 2).sum(0)
            rest = t["advances_ns"][()] if t.attrs["kind"] == "echo" else first_path_ns(t["at_client"]) + 2 * t["half_round_trips_ns"][()]
            range_m = 0.299792458 * (np.median(first_path_ns(t["at_anchor"]) + rest) / 2 + t["offset_ns"][()])
            rows.append({
                "technology": radio.attrs["technology"], "dtype": str(s["h"].dtype), "units": s["carrier_hz"].attrs["units"],
                "angleErrorDeg": np.degrees(aoa[power.argmax()] - np.arctan2(y, x)) + radio["anchors/facing_deg"][a],
                "rangeErrorM": range_m - np.hypot(x, y),
            })
printed = []
exec('''${MANUAL}''', {"print": lambda *row: printed.append(row)})
print(json.dumps({"rows": rows, "undescribed": undescribed, "printed": printed}))`;

t.test('the example agrees with the built-in beamformer, and its export reads with h5py', needsNumpy, async (t) => {
  const cwd = scratchFolder(t);
  cpSync(join(ROOT, 'examples/python'), cwd, { recursive: true });
  atMost(t, readLines(cwd, 'beamformer.py').length, 29, 'lines');
  const set = {
    'simulation.exact': true,
    'floor.outerWalls': 'none',
    'radios.ac.streams': 1,
    moduleTimeoutS: 120,
    points: [
      { name: 'a', xM: 4, yM: 5.5 },
      { name: 'b', xM: 8, yM: 3 },
    ],
  };
  const campaign = loadCampaign(join(cwd, 'campaign.yaml'), { set });
  const { methodTimes } = await runCampaign(campaign, { directory: join(cwd, 'run'), jobs: 1 });
  const pairs = (file, method) => {
    const rowsOf = (name) => readCsv(cwd, 'run', file).filter((row) => row.method === name);
    return rowsOf('beamformer').map((builtIn, i) => [builtIn, rowsOf(method)[i]]);
  };
  const links = pairs('observations.csv', 'beamformer.py');
  t.equal(links.length, 6);
  for (const [builtIn, own] of links) {
    near(t, Number(own.aoa_deg), Number(builtIn.aoa_deg), 0.1, `${own.radio} angle`);
    near(t, Number(own.range_m), Number(builtIn.range_m), 0.1, `${own.radio} range`);
  }
  for (const [builtIn, own] of pairs('fixes.csv', 'mean_of_anchors.py')) {
    atMost(t, Math.hypot(own.x_m - builtIn.x_m, own.y_m - builtIn.y_m), 0.1, `${own.radio} fixes apart`);
  }
  t.same(
    methodTimes.map(({ links, medianMs }) => medianMs > 0 && links),
    [2, 2, 2, 4, 4, 4],
  );
  t.notMatch(readText(cwd, 'run/summary.json'), /Ms"/);

  await exportRun(join(cwd, 'run'), join(cwd, 'demo.h5'));
  const { rows, undescribed, printed } = numpy(cwd, READ_EXPORT);
  t.same(undescribed, []);
  t.same(rows.map(({ technology }) => technology).join(), 'ac,ac,ac,ac,lte,lte');
  for (const { technology, dtype, units, angleErrorDeg, rangeErrorM } of rows) {
    t.same([dtype, units], ['complex64', 'Hz']);
    near(t, angleErrorDeg, 0, 5, `${technology} angle error`);
    near(t, rangeErrorM, 0, 2, `${technology} range error`);
  }
  t.equal(printed.length, 2);
  for (const [point, foundDeg, trueDeg] of printed) near(t, foundDeg, trueDeg, 5, `the manual's angle at ${point}`);
});

function withMethods(t, sources) {
  const methods = ['trilateration', ...Object.keys(sources)];
  const bench = writeCampaign(t, tapeCampaign({ methods, moduleTimeoutS: 120 }));
  for (const [name, source] of Object.entries(sources)) writeFileSync(join(bench.folder, name), source);
  return { ...bench, args: ['run', bench.file, '--out', bench.out, '--jobs', '1', '--json'] };
}

/** Does `misdeed` on the links of p2 alone, whose ranges from a, b and c are 7.6, 4.2 and 7.3 m. */
const atSecondPoint = (misdeeds) => `import os, signal, sys
def estimate_link(link):
    print("chatter")
    misdeed = {${Object.entries(misdeeds).map(([rangeM, code]) => `${rangeM}: lambda: ${code}`)}}.get(round(link.timing.range_m, 2))
    return misdeed() if misdeed else {"range_m": link.timing.range_m}
`;

const SPY = `import json, numpy, os, platform, sys
seen = {"argv": sys.argv, "environment": dict(os.environ), "calls": []}
seen["software"] = {"python": platform.python_version(), "numpy": numpy.__version__}
def estimate_link(link):
    seen["calls"].append(repr(link))
    return {"range_m": link.timing.range_m, "aoa_deg": float("nan"), "extra": {"Own_key": [1, None]}}
def fuse(observations, scene):
    seen["calls"].append(repr((observations, scene)))
    with open("seen.json", "w") as file:
        json.dump(seen, file)
    assert observations[0].extra == {"Own_key": [1, None]} and observations[0].aoa_deg is None
    return {"x_m": scene.anchors["b"].x_m, "y_m": 0, "sigma_m": 2}
`;

t.test('a failure costs only its own fixes, and shows its traceback once', needsNumpy, async (t) => {
  const { folder, out, args } = withMethods(t, {
    'spy.py': SPY,
    'syntax.py': 'def estimate_link(link)\n',
    'imports.py': 'import no_such_package\n',
    'fusion.py': 'def fuse(observations, scene):\n    raise ValueError(observations[0].range_m)\n',
    'dies.py': atSecondPoint({
      7.62: 'os.kill(os.getpid(), signal.SIGSEGV)',
      4.24: 'sys.exit(1)',
      7.28: '{"aoa": 1}',
    }),
  });
  const { status, json, stderr } = await locbed(args);
  t.equal(status, 3);
  t.same(
    json.results.filter(({ condition }) => condition === 'all').map(({ method, scored }) => `${method} ${scored}`),
    ['trilateration 4', 'spy.py 4', 'syntax.py 0', 'imports.py 0', 'fusion.py 0', 'dies.py 3'],
  );
  for (const once of [
    /syntax\.py", line 1\n +def estimate_link\(link\)/g,
    /imports\.py", line 1, in <module>\n +import no_such_package\nModuleNotFoundError.*\nInstall it for /g,
    /fusion\.py", line 2, in fuse\n +raise ValueError/g,
    /dies\.py: estimate_link\(\) ended Python with SIGSEGV.*\n.*\n.*\n +File ".*dies\.py", line 4/g,
    /dies\.py, line 4: SystemExit\. Only/g,
    /It returned a dict whose aoa is not a known key\. Use one of: aoa_deg/g,
  ]) {
    t.equal(stderr.match(once)?.length, 1, String(once), { stderr });
  }
  t.match(readText(out, 'report.html'), 'import no_such_package', 'the report has the traceback too');
  t.match(stderr, 'chatter');
  t.notMatch(stderr, 'locbed_host');

  const seen = readJson(folder, 'seen.json');
  t.has(readJson(out, 'manifest.json').software, seen.software);
  t.equal(seen.calls.length, 4 * 3 + 4, 'one process served every call');
  t.notMatch(seen.calls.join(), /p\d|captures/, 'no point is named');
  t.notMatch(JSON.stringify(seen), out, 'nor is the run');
  t.same(
    [...new Set(seen.calls.join().match(/x_m=[\d.]+, y_m=[\d.]+/g))],
    ['x_m=0.0, y_m=0.0', 'x_m=10.0, y_m=0.0', 'x_m=5.0, y_m=10.0'],
  );
  t.has(readCsv(out, 'fixes.csv')[1], { method: 'spy.py', x_m: '10', sigma_m: '2' });
  t.ok(await eventually(() => processesWith(folder).length === 0), 'no process is left');
});

t.test('a function that only hangs is given up', needsNumpy, async (t) => {
  const file = join(scratchFolder(t), 'hangs.py');
  writeFileSync(file, 'import time\ndef estimate_link(link):\n    time.sleep(99)\n');
  const warnings = [];
  const { estimateLink } = await loadPythonMethod(file, 1, collectingLog(warnings));
  for (let call = 0; call < 4; call++) t.throws(() => estimateLink({}));
  t.match(warnings[0], /estimate_link\(\) did not finish within 1 s.*\n.*\n +File ".*hangs\.py", line 3/);
  t.match(warnings.at(-1), 'estimate_link() is not called any more');
});

/** This sleep holds the interpreter's lock, so no other thread of Python can run. */
const STUCK = `import ctypes, subprocess
def estimate_link(link):
    subprocess.Popen(["sh", "-c", "sleep 600; true", __file__])
    open("stuck", "w").close()
    ctypes.PyDLL(None).sleep(600)
`;

for (const signal of ['SIGINT', 'SIGKILL']) {
  t.test(`${signal} ends a method that is stuck, and what it has started`, needsNumpy, async (t) => {
    const { folder, args } = withMethods(t, { 'stuck.py': STUCK });
    const { child, done } = startLocbed(args);
    t.teardown(() => child.kill('SIGKILL'));
    t.ok(await eventually(() => existsSync(join(folder, 'stuck'))));
    child.kill(signal);
    t.notMatch((await done).stderr, /Traceback/);
    t.ok(await eventually(() => processesWith(folder).length === 0), 'no process is left');
  });
}
