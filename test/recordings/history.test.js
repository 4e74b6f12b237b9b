// A page of history with prices, as a real participant gave it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { json } from '../support/history.js';
import { scene } from '../support/scene.js';
import { describeRecorded, folder, recorded } from './recordings.js';

const NAME = '3.6/history-with-prices';
const testIfRecorded = folder && existsSync(join(folder, `${NAME}.json`)) ? test : test.skip;

const transactionsOf = (page) => page.updates.map(({ update }) => update.Transaction.value);

describeRecorded('the history of a real participant', () => {
  testIfRecorded('gives each bill and top-up in USD', async () => {
    const [{ reply }] = recorded(NAME);
    const [newest] = transactionsOf(reply);
    const payer = newest.events.at(-1).CreatedEvent.createArgument.user;
    const s = await scene({ due: [] });
    s.sandbox.ledger.readAs.add(payer);
    s.sandbox.store.offset = reply.highestPageOffsetInclusive;
    s.sandbox.store.clockSkewMs = Date.parse(newest.recordTime) + 60_000 - Date.now();
    s.sandbox.intercept('history', () => ({ status: 200, body: reply }));
    const { report } = await json(s, [], { ISSUER: payer });
    expect(
      report.entries.map(({ event, priceUsd, changeUsd }) => `${event} ${priceUsd} ${changeUsd}`),
    ).toEqual([
      'opened null null',
      'opened null null',
      'top-up 0.1000000000 950.0000000000',
      'top-up 0.1000000000 950.0000000000',
      'bill 0.1000000000 -1.0000000000',
      'bill 0.1000000000 -0.0300000000',
      'bill 0.1000000000 -1.0000000000',
    ]);
    expect(report.complete).toBe(true);
  });

  testIfRecorded('shows a round within a bill as the sandbox does', async () => {
    const s = await scene();
    s.world.bill(s.gold, 1);
    await json(s);
    const outline = ({ events }) =>
      events.map(({ ExercisedEvent: exercised }) =>
        exercised
          ? [exercised.choice, exercised.consuming, exercised.acsDelta, Object.keys(exercised).sort()]
          : 'created',
      );
    const [simulated] = transactionsOf(s.sandbox.requests('history')[0].reply.body);
    expect(outline(simulated)).toEqual(outline(transactionsOf(recorded(NAME)[0].reply)[2]));
  });
});
