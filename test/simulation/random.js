import { createHash } from 'node:crypto';

/** Draws that depend on nothing but the seed. */
export function randomFrom(seed) {
  let count = 0;
  const next = () => createHash('md5').update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (least, most) => least + Math.floor(next() * (most - least + 1));
  return {
    next,
    between,
    chance: (probability) => next() < probability,
    pick: (choices) => choices[between(0, choices.length - 1)],
    amount: (least, most) => (least + next() * (most - least)).toFixed(next() < 0.3 ? 0 : 10),
    several: (least, most, make) => Array.from({ length: between(least, most) }, (_, index) => make(index)),
  };
}
