// Scenes and faults that the tests of the history share.
import { BAD_GATEWAY } from './interceptors.js';
import { scene } from './scene.js';

export const COOLDOWN = { TOPUP_COOLDOWN_HOURS: '72' };
export const DAILY = { MAX_AMULET_PER_DAY: '50000' };
export const BOTH_LIMITS = { ...COOLDOWN, ...DAILY };
export const EARLIER_RUN = 'auto-topup-earlier';

export const json = (s, args = [], settings) => s.command(['history', '--json', ...args], settings);

export const pageSizes = (s) =>
  s.sandbox.requests('history').map(({ request }) => JSON.parse(request.body).maxPageSize);

export const failsAfterFirstPage =
  ({ sandbox }) =>
  (pass, { body }) =>
    JSON.parse(body).endOffsetInclusive < sandbox.store.offset ? BAD_GATEWAY : pass();

/** An interceptor that changes a copy of the server's answer. */
export const edited = (change) => async (pass) => {
  const reply = await pass();
  return { ...reply, body: change(structuredClone(reply.body)) };
};

/** An agreement that was opened 40 days ago, is charged 100 CC a day, and was topped up 10 days ago. */
export async function steady() {
  const s = await scene({ coins: [50_000], due: [] });
  const agreement = s.world.addAgreement({ deposit: 5000 });
  s.pass(12);
  for (let day = 1; day <= 40; day++) {
    s.world.bill(agreement, 100);
    if (day === 30) s.world.topUp(agreement, 10_000, EARLIER_RUN);
    s.pass(day === 40 ? 12 : 24);
  }
  return { ...s, agreement };
}

/** `gold` was filled an hour ago, and `bills` have emptied it since. Its version before that is a week old. */
export async function busy(bills) {
  const s = await scene();
  s.pass(168);
  s.world.topUp(s.gold, 10_000, EARLIER_RUN);
  for (let count = 0; count < bills; count++) s.world.bill(s.gold, (9500 / bills).toFixed(10));
  s.pass(1);
  return s;
}
