// A commit that did harm, or that nobody could check first, is always told.
import { parse } from '../../src/sandbox/decimal.ts';
import { held, matching } from '../support/chat.js';
import { answerLost, BAD_GATEWAY, never, noRoute } from '../support/interceptors.js';

async function unrehearsed(settings) {
  const s = await held({ MAX_AMULET_PER_RUN: '50000', ...settings });
  s.sandbox.intercept('prepare', noRoute);
  return s;
}

const overcharge = (s) => (s.participant.flaws = { CredentialBilling: { fee: parse('500') } });
const HARM = /Incident on 20.*gold is blocked\. .*took 10\d+ CC from the wallet.*\[harm\]/;

test.each(['24', '0'])(
  'with ALERT_REPEAT_HOURS=%s, harm while the chat is down is told by the next run that can',
  async (hours) => {
    const s = await unrehearsed({ ALERT_REPEAT_HOURS: hours });
    overcharge(s);
    s.chat.reply.status = 503;
    expect([(await s.sent()).length, (await s.run()).code]).toEqual([3, 0]);
    s.chat.reply.status = 200;
    expect([await s.sent(), await s.sent()]).toEqual([matching(HARM), []]);
  },
);

test('the same harm in five runs gives five messages', async () => {
  const s = await unrehearsed();
  overcharge(s);
  for (let count = 0; count < 5; count++) {
    expect(await s.sent()).toEqual(matching(HARM));
    s.world.bill(s.gold, 9750);
  }
});

test('a sound commit that was not rehearsed is told once, although the run ends in 0', async () => {
  const s = await unrehearsed();
  expect([await s.sent(), await s.sent()]).toEqual([
    matching(/exit code 0.*\n• Incident .*\[not-rehearsed\]$/),
    [],
  ]);
});

test('a run that is killed during such a commit leaves word of it for the next', async () => {
  const s = await unrehearsed();
  const first = s.start(['run'], s.settings);
  s.sandbox.intercept('submit', (pass) => pass().then(() => (first.child.kill('SIGKILL'), never())));
  await first.done;
  expect([await s.sent(), await s.sent()]).toEqual([
    matching(/Incident .*may have been killed.*for gold/),
    [],
  ]);
});

test('harm that only a later read shows is an incident too', async () => {
  const s = await unrehearsed();
  s.participant.flaws = { CredentialBilling: { adds: (added) => added * 2n } };
  s.sandbox.intercept('update', () => BAD_GATEWAY);
  s.sandbox.intercept('submit', answerLost());
  expect([await s.sent(), await s.sent()]).toEqual([matching(/Incident .*\[UNCHECKED_COMMIT\]/), []]);
});

test.each([
  ['harm', overcharge],
  ['not-rehearsed', (s) => s.sandbox.intercept('prepare', noRoute)],
])('%s that has kept a command from being sent is a trouble, and is told once', async (code, stage) => {
  const s = await held({ MAX_AMULET_PER_RUN: '50000', REQUIRE_REHEARSAL: 'true' });
  stage(s);
  expect([await s.sent(), await s.sent()]).toEqual([matching(`New: gold is blocked.*\\[${code}\\]`), []]);
});
