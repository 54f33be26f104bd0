// Simulates the respiration experiment of the thesis: a 10 x 6 m room, two 4x4 routers on 80 MHz, 100 packets a second.
//
//   node examples/breathing-room.js FOLDER [RATE_BPM] [SECOND_PERSON_RATE_BPM]
//
// It writes what the receiver would capture, about 115 MB. Change `people`, or set any other field of the scene.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulateBreathing } from 'locbed';

const [folder, ...words] = process.argv.slice(2);
const ratesBpm = words.length > 0 ? words.map(Number) : [13];
const places = [
  { xM: 5, yM: 3.7 },
  { xM: 4.4, yM: 1.2 },
];
if (!folder || ratesBpm.length > places.length || !ratesBpm.every((rateBpm) => rateBpm > 0)) {
  console.error('Usage: node examples/breathing-room.js FOLDER [RATE_BPM] [SECOND_PERSON_RATE_BPM]');
  process.exit(2);
}

const people = ratesBpm.map((rateBpm, index) => ({ ...places[index], rateBpm }));
const { capture, reference } = simulateBreathing({ people });

const [room, splitter] = ['room.pcap', 'splitter.pcap'].map((name) => join(folder, name));
mkdirSync(folder, { recursive: true });
writeFileSync(room, capture);
writeFileSync(splitter, reference);
for (const { rateBpm, xM, yM } of people) console.log(`Simulated: ${rateBpm} bpm at (${xM}, ${yM}) m`);
console.log(
  `Next: locbed breathe ${room} --calibration ${splitter} --people ${people.length} --tx-m 3,2.5 --rx-m 7,2.5`,
);
