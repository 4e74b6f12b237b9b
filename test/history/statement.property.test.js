import { jest } from '@jest/globals';
import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import { readStatement } from '../../src/history/statement.ts';
import { historyCsv } from '../../src/report/history/csv.ts';
import { historyJson } from '../../src/report/history/json.ts';
import { DAY_MS, depositOf } from '../../src/sandbox/choices.ts';
import { format, parse, total } from '../../src/sandbox/decimal.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { connectInProcess } from '../support/in-process.js';
import { LIMITS } from '../support/settings.js';

const OPTIONS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 200),
};
jest.setTimeout(60_000 + OPTIONS.numRuns * 100);

const amount = fc.bigInt(1n, parse('3000')).map(format);
const netOf = (holder) => depositOf(holder) - parse(holder.payload.accruedFeesCc ?? '0');
const isAgreement = ({ template }) => template === 'CommercialAgreement';

/** What can happen to a contract. All billings have one name, and so have all agreements. */
const ACTS = {
  bill: (world, holder, figure) => parse(figure) < netOf(holder) && world.bill(holder, figure),
  unknown: (world, holder, figure) =>
    parse(figure) < netOf(holder) && world.bill(holder, figure, 'Newer_Choice'),
  accrue: (world, holder, figure) => isAgreement(holder) && world.accrue(holder, figure),
  payOut: (world, holder) => isAgreement(holder) && world.billUses(holder, 1),
  topUp: (world, holder, figure) =>
    world.topUp(holder, format(depositOf(holder) + parse(figure)), 'auto-topup-x'),
  renew: (world, holder) => world.topUp(holder, format(depositOf(holder))),
  terms: (world, holder, figure) =>
    world.changeTerms(holder, { feePerDayUsd: figure, feeReceiver: party(figure) }),
  distribute: (world, holder, figure) => !isAgreement(holder) && world.distribute(holder, figure),
  close: (world, holder) => world.close(holder),
};

const MOVEMENTS = ['toppedUp', 'received', 'charged', 'released'];

/** As the manual says to work them out from the CSV. */
function movementsIn(rows) {
  const sums = Object.fromEntries(MOVEMENTS.map((key) => [key, 0n]));
  for (const { event, change, note } of rows) {
    const amount = parse(change);
    const isReleased = event === 'closed' || /Flush|Distribute|TopUp|LockCoin/.test(note);
    if (amount > 0n) sums[event === 'top-up' ? 'toppedUp' : 'received'] += amount;
    else sums[isReleased ? 'released' : 'charged'] -= amount;
  }
  return Object.values(sums);
}

const stories = fc.record({
  steps: fc.array(
    fc.record({
      act: fc.constantFrom('open', ...Object.keys(ACTS)),
      which: fc.nat(9),
      figure: amount,
      days: fc.nat(2),
    }),
    { minLength: 1, maxLength: 40, size: 'max' },
  ),
  days: fc.integer({ min: 1, max: 45 }),
  keptDays: fc.option(fc.nat(30)),
  pageSize: fc.integer({ min: 1, max: 12 }),
});

test('for each contract, the deposit at the start plus the changes is the deposit at the end', () =>
  fc.assert(
    fc.asyncProperty(stories, async ({ steps, days, keptDays, pageSize }) => {
      const sandbox = new Sandbox();
      const { world, store } = sandbox;
      world.addCoin(1_000_000);
      world.addUserService();
      const holders = [];
      for (const { act, which, figure, days } of steps) {
        store.clockSkewMs += days * DAY_MS;
        const active = holders.map((each) => world.current(each)).filter((each) => store.isActive(each));
        const terms = { credentialId: 'twin', deposit: figure, targetUsd: 1_000_000 };
        if (act !== 'open' && active.length > 0) ACTS[act](world, active[which % active.length], figure);
        else holders.push(which % 2 ? world.addBilling(terms) : world.addAgreement(terms));
      }
      // So that nothing happens at the very edge of the period.
      store.clockSkewMs += DAY_MS / 2;
      if (keptDays !== null) store.prune(keptDays * DAY_MS);
      const { config, network } = await connectInProcess(sandbox, LIMITS, (body) =>
        body.replace(/"maxPageSize":\d+/, `"maxPageSize":${pageSize}`),
      );
      const options = { config, network, days, signal: new AbortController().signal, onProgress: () => {} };
      const statement = await readStatement(options);
      const report = JSON.parse([...historyJson(statement)].join(''));
      const rows = parseCsv([...historyCsv(statement)].join(''), { columns: true, bom: true });
      expect(movementsIn(rows)).toEqual(
        MOVEMENTS.map((key) => total(report.contracts.map((each) => parse(each[key])))),
      );

      let edge = store.offset;
      while (edge > store.prunedUpTo && store.updateAt(edge).time >= Date.parse(report.since)) edge--;
      const versionAt = (holder, offset) =>
        store.active([holder.template], offset).find(({ origin }) => origin === holder.origin);
      const netAt = (holder, offset) => (versionAt(holder, offset) ? netOf(versionAt(holder, offset)) : 0n);
      const inPeriod = holders.filter((holder) => world.current(holder).archivedAt > edge);
      expect([report.exitCode, report.contracts.length, report.wallets[0].party]).toEqual([
        0,
        inPeriod.length,
        ACME,
      ]);

      for (const holder of inPeriod) {
        const isOwn = ({ contractId }) => contractId === world.current(holder).id;
        const [summary, entries] = [report.contracts.find(isOwn), report.entries.filter(isOwn)];
        expect([summary.start, summary.deposit]).toEqual(
          [netAt(holder, edge), netAt(holder, store.offset)].map(format),
        );
        let deposit = parse(summary.start);
        for (const entry of entries) expect(entry.deposit).toBe(format((deposit += parse(entry.change))));
        expect(format(deposit)).toBe(summary.deposit);
        const [toppedUp, received, charged, released] = MOVEMENTS.map((key) => parse(summary[key]));
        expect([toppedUp, received, charged, released]).toEqual(movementsIn(entries));
        expect(format(parse(summary.start) + toppedUp + received - charged - released)).toBe(summary.deposit);
      }
    }),
    OPTIONS,
  ));
