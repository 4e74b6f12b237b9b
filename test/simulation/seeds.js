// Runs a simulation once for each seed, in simulated time.
import { jest } from '@jest/globals';
import { randomFrom } from './random.js';

const { SIMULATION_SEED, SIMULATION_SEEDS = '300' } = process.env;

/** The seeds that the environment asks for, or that share of them. */
export function seedsFor(share = 1) {
  if (SIMULATION_SEED) return [Number(SIMULATION_SEED)];
  return Array.from({ length: Math.ceil(Number(SIMULATION_SEEDS) * share) }, (_, index) => index + 1);
}

/** `simulate` returns what came to pass, so that a test can show that the seeds reach the hard cases. */
export async function overSeeds(seeds, simulate, mostFailures = 10) {
  const realRandom = Math.random;
  const [seen, failures] = [new Set(), []];
  for (const seed of seeds) {
    const random = randomFrom(seed);
    Math.random = random.next;
    jest.useFakeTimers({
      now: Date.UTC(2027, 0, 1),
      doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'],
    });
    try {
      for (const event of await simulate(random)) seen.add(event);
    } catch (error) {
      failures.push(
        `Seed ${seed}: ${error.message}\nReplay it: SIMULATION_SEED=${seed} npm test -- simulation`,
      );
      if (failures.length === mostFailures) break;
    } finally {
      jest.useRealTimers();
      Math.random = realRandom;
    }
  }
  if (failures.length > 0) throw new Error(failures.join('\n\n'));
  return seen;
}
