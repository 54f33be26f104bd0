// Runs every *.bench.js here, or those whose names are given: npm run bench -- speed accuracy
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const folder = new URL('.', import.meta.url);
const names = readdirSync(folder).flatMap((file) => file.match(/^(.*)\.bench\.js$/)?.[1] ?? []);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : names;
const unknown = wanted.find((name) => !names.includes(name));
if (unknown) {
  console.error(`No benchmark is named ${unknown}. Use any of: ${names.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of wanted) {
  console.log(`\n## ${name}`);
  // Each in its own process, so that one's heap and compiled code do not colour the next.
  const { status } = spawnSync(process.execPath, [fileURLToPath(new URL(`${name}.bench.js`, folder))], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
