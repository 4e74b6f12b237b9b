import { chooseRound, NO_OPEN_ROUND } from '../deposits/round.ts';
import { passingStop } from '../net/fault.ts';
import { shown } from '../net/http.ts';
import { type Doctor, type Finding, needs, ok, warn } from './findings.ts';

export async function checkRules({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.scanToken) return [needs('a token')];
  found.rules = await network.scan.amuletRules(signal);
  return [ok(`serves AmuletRules at ${shown(config.scanUrl)}`)];
}

export async function checkRound({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.rules) return [needs('the scan proxy')];
  const now = network.ledger.now();
  const round = chooseRound(await network.scan.rounds(signal), { now, openForMs: config.roundOpenForMs });
  if (!round) throw passingStop('NO_OPEN_ROUND', `${NO_OPEN_ROUND} Lower it, or check the clock.`);
  found.round = round;
  const text = `${round.number} is open, at ${round.price.value.toFixed()} USD per CC`;
  if (round.closesAt > now) return [ok(text)];
  return [warn(`${text}, but was due to close. The scan proxy may be behind; check the validator.`)];
}
