import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import { answeredEarly, BAD_GATEWAY, never, noRoute, preceded, TIMELY } from '../support/interceptors.js';
import { counterpartyOf } from './counterparty.js';
import { drawPrice } from './scenario.js';

export const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const READS =
  'token end list page stream completions history pruned update events rounds rules prepare'.split(' ');

/** Makes the network and the other actors misbehave, until `calm` is called. */
export function stirUp(scenario, random) {
  const { sandbox, parties, holders, tight } = scenario;
  const { chance, pick, between, amount } = random;
  const { world, scan, identity, participant } = sandbox;
  const rate = tight ? 0.45 : pick([0.05, 0.2, 0.45]);
  let stormy = true;

  const cached = (change) => () => {
    if (chance(0.5)) scan.freeze();
    change();
    void wait(between(0, 200_000)).then(() => scan.refresh());
  };
  const alive = () => holders.filter((holder) => sandbox.store.isActive(world.current(holder)));
  const events = [
    () => world.mergeCoins(pick(parties)),
    () => world.mergeCoins(pick(parties)),
    () => alive().length > 0 && world.bill(pick(alive()), amount(0, 200)),
    () => alive().forEach((holder) => world.bill(holder, amount(0, 50))),
    cached(() => scan.replaceRounds({ price: drawPrice(random) })),
    () => world.takeExpiredCoin(pick(parties)),
    () => alive().forEach((holder) => holder.payload.user && world.accrue(holder, amount(0, 5))),
    cached(() => scan.replaceRules()),
    () => identity.revokeAll(),
  ];
  const happen = () => stormy && pick(events)();
  for (let count = between(0, 4); count > 0; count--) void wait(between(0, 60_000)).then(happen);

  // It sees every request, and acts just before the ledger does, or just after.
  const [act, zeal] = [counterpartyOf(scenario, random), pick([0, 0.1, 0.5, 1])];
  const perhapsAct = (share) => stormy && chance(zeal * share) && act();
  const watched = (pass, share) => () => {
    perhapsAct(share);
    return pass().finally(() => perhapsAct(share));
  };

  const lose = () =>
    pick(['drop', BAD_GATEWAY, TIMELY, never(), maskedError(500), { status: 200, body: '{"trans' }]);
  const late = (pass) => () => wait(between(1000, 200_000)).then(pass);
  const lateBehindGateway = (pass) => answeredEarly(BAD_GATEWAY)(late(pass));
  const mishaps = [
    // The answer is lost; the answer is an error and the commit follows; the request is late; it never arrives.
    (pass) => pass().then(lose),
    (pass) => answeredEarly(lose())(pass),
    (pass) => answeredEarly(lose())(late(pass)),
    lose,
    preceded(happen),
    preceded(happen),
    (pass) => pass().finally(happen),
    () =>
      pick([
        cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Busy'),
        cantonError('UNKNOWN_CONTRACT_SYNCHRONIZERS', 9, 'Moving'),
      ]),
  ];
  // Real outages repeat themselves, and some faults need the same mishap several times to show.
  const recurring = Array(pick([0, 12])).fill(tight ? lateBehindGateway : pick(mishaps));
  sandbox.intercept('submit', (pass) =>
    chance(rate) ? pick([...mishaps, ...recurring])(watched(pass, 0.5)) : watched(pass, 0.5)(),
  );
  if (chance(0.15)) sandbox.intercept('prepare', pick([noRoute, () => BAD_GATEWAY]), between(1, 8));
  for (const route of READS) {
    sandbox.intercept(route, (pass) =>
      chance(rate / 4) ? pick(['drop', BAD_GATEWAY, never()]) : watched(pass, 0.05)(),
    );
  }
  const unvetted = chance(0.1) ? pick(holders).origin : undefined;
  participant.commitMs = () => (chance(rate / 3) ? between(10_000, 110_000) : between(200, 4000));
  participant.veto = ({ origin }) => {
    if (origin === unvetted) return cantonError('PACKAGE_SELECTION_FAILED', 9, 'Not vetted');
    return chance(rate / 3) ? cantonError('MEDIATOR_SAYS_TX_TIMED_OUT', 2, 'Timed out') : undefined;
  };

  return function calm() {
    stormy = false;
    sandbox.clearInterceptors();
    scan.replaceRounds();
    participant.commitMs = 100;
    participant.veto = () => undefined;
  };
}
