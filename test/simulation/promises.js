// What must be true after any run, judged from the sandbox's records and in the sandbox's arithmetic.
import assert from 'node:assert/strict';
import { DAY_MS, depositOf, lockedIdsOf } from '../../src/sandbox/choices.ts';
import { divide, least, multiply, parse, total } from '../../src/sandbox/decimal.ts';

const [MIN, MAX, SPECK] = ['1000', '10000', '0.000001'].map(parse);

export const predecessorOf = ({ tx, successor }) =>
  tx.consumed.find(({ origin }) => origin === successor.origin);
export const gainOf = (commit) => depositOf(commit.successor) - depositOf(predecessorOf(commit));
export const payerOf = ({ payload }) => payload.holder ?? payload.user;
const worth = (coins) =>
  total(coins.map(({ payload }) => parse((payload.amulet ?? payload).amount.initialAmount)));
const balanceAt = ({ store }, party, offset) =>
  worth(store.active(['Amulet'], offset).filter(({ payload }) => payload.owner === party));
const isFailing = ({ payload }) => JSON.stringify(payload).includes('"Failure"');
const netOf = (holder) => depositOf(holder) - parse(holder.payload.accruedFeesCc ?? '0');
const locksOf = ({ store }, holder) => lockedIdsOf(holder).map((id) => store.find(id));

/** The days that a version's earliest lock has left. */
const lockDaysOf = (sandbox, holder) =>
  Math.min(
    ...locksOf(sandbox, holder).map(
      ({ payload }) => (Date.parse(payload.lock.expiresAt) - Date.now()) / DAY_MS,
    ),
  );

export const hasLapsed = (sandbox, holder) =>
  locksOf(sandbox, holder).some((lock) => !sandbox.store.isActive(lock));

/** A run's submissions. The repeat with a fresh token after a 401 is part of the same one. */
export function submissionsOf(sandbox, run) {
  const sent = run.traffic
    .filter(({ url }) => url.pathname.includes('/submit'))
    .map((event) => {
      const { submissionId, commandId, commands } = JSON.parse(event.body).commands;
      const { contractId, choiceArgument } = commands[0].ExerciseCommand;
      const version = sandbox.store.find(choiceArgument.credentialBillingCid ?? contractId);
      const commit = sandbox.participant.commits.find(
        ({ commands }) => commands.submissionId === submissionId,
      );
      const { amountUsd, targetAmount, appTransferContext } = choiceArgument;
      const gain = amountUsd
        ? divide(
            parse(amountUsd),
            parse(sandbox.store.find(appTransferContext.openMiningRound).payload.amuletPrice),
          )
        : parse(targetAmount) - depositOf(version);
      const startedAt = run.traffic.find(({ body }) => body.includes(submissionId)).sentAt;
      return {
        ...event,
        startedAt,
        gain,
        submissionId,
        commandId,
        version,
        commit,
        coins: choiceArgument.coinCids,
      };
    });
  return [...new Map(sent.map((submission) => [submission.submissionId, submission])).values()];
}

export function checkLedger({ sandbox }, runs) {
  const { commits } = sandbox.participant;
  for (const commit of commits) {
    assert(gainOf(commit) >= 0n, 'promise 1: a deposit was lowered');
    assert(
      gainOf(commit) === 0n || depositOf(commit.successor) <= MAX,
      'promise 1: a deposit passed its maximum',
    );
  }
  const held = worth(sandbox.store.active(['Amulet', 'LockedAmulet']));
  assert.equal(
    held + total(commits.map(({ tx }) => tx.burnt)),
    sandbox.world.supply,
    'coin was not conserved',
  );

  const commandIds = new Map();
  for (const { version, commandId } of runs.flatMap((run) => submissionsOf(sandbox, run))) {
    assert.equal(
      commandIds.get(version) ?? commandId,
      commandId,
      'promise 2: one version had two command ids',
    );
    commandIds.set(version, commandId);
  }
  assert.equal(
    new Set(commandIds.values()).size,
    commandIds.size,
    'promise 2: two versions had one command id',
  );
  for (const { reply } of sandbox.requests('submit')) {
    assert.notEqual(reply?.body?.code, 'DAML_FAILURE', 'promise 4: a command was bound to fail');
  }
}

export function checkRun({ sandbox, holders }, run) {
  const submissions = submissionsOf(sandbox, run);
  const commits = submissions.flatMap(({ commit }) => commit ?? []).sort((a, b) => a.offset - b.offset);
  checkSpending(sandbox, run, submissions, commits);
  checkExposure(sandbox, run, submissions);
  checkAttempts(run, submissions);
  checkFills(sandbox, commits);
  if (!run.report) return;
  checkRows(sandbox, run, holders);
  checkReport(sandbox, run, commits);
}

function checkSpending(sandbox, run, submissions, commits) {
  const { reserve, runLimit } = run.config.policy;
  if (runLimit)
    assert(total(commits.map(gainOf)) <= parse(runLimit.toString()), "promise 3: the run's limit was passed");

  for (const { commit, sentAt, version } of submissions.filter(({ commit }) => commit)) {
    const party = payerOf(version);
    const begun = commits.some(
      ({ successor, offset }) => successor.origin === version.origin && offset < commit.offset,
    );
    if (gainOf(commit) === 0n)
      assert(lockDaysOf(sandbox, version) <= 7, 'promise 2: a lock that was not ending was renewed');
    else
      assert(
        begun || isFailing(version) || netOf(version) < MIN,
        'promise 2: a deposit that was not due was paid',
      );
    // A wallet that is below its reserve already may still renew for nothing.
    if (gainOf(commit) + commit.tx.burnt === 0n) continue;

    // A run cannot know what another one has spent since its last read.
    const readAt = run.traffic.findLast(
      (event) => event.url.pathname.endsWith('ledger-end') && event.answeredAt <= sentAt,
    ).reply.body.offset;
    const unseen = sandbox.participant.commits.filter(
      (other) =>
        !commits.includes(other) &&
        payerOf(other.successor) === party &&
        other.offset > readAt &&
        other.offset < commit.offset,
    );
    const left =
      balanceAt(sandbox, party, commit.offset) + total(unseen.map((other) => gainOf(other) + other.tx.burnt));
    assert(left >= parse(reserve.toString()), 'promise 3: the reserve was spent');
  }
}

/** The limit must hold whichever of the open submissions commit, not only for those that happened to. */
function checkExposure({ store, participant }, { config }, submissions) {
  if (!config.policy.runLimit) return;
  submissions.forEach(({ offset }, index) => {
    const canCommit = ({ commit, reply, submissionId, version, coins }) =>
      commit ||
      (!(reply?.status >= 400 && reply.status < 500) &&
        !participant.completions.some(
          (each) => each.commands.submissionId === submissionId && each.offset <= offset,
        ) &&
        [version, ...[...coins, ...lockedIdsOf(version)].map((id) => store.find(id))].every((input) =>
          store.isActive(input, offset),
        ));
    const dearest = new Map();
    for (const { version, gain } of submissions.slice(0, index + 1).filter(canCommit)) {
      if (gain > (dearest.get(version) ?? 0n)) dearest.set(version, gain);
    }
    assert(
      total([...dearest.values()]) <= parse(config.policy.runLimit.toString()),
      'promise 3: an unknown outcome was not counted as spent',
    );
  });
}

function checkAttempts(run, submissions) {
  const last = new Map();
  let retries = 0;
  for (const submission of submissions) {
    const { version, body, sentAt, coins } = submission;
    const previous = last.get(version.origin);
    const earlier = submissions.slice(0, submissions.indexOf(submission));
    // After a commit of this run's own, the next step of a top-up is no retry.
    const stepDone = earlier.some(
      (other) => other.version === previous?.version && other.commit?.offset <= submission.offset,
    );
    if (previous && !stepDone) retries++;
    last.set(version.origin, submission);

    for (const other of earlier) {
      const heard = other.answeredAt < sentAt && /CONTRACT_NOT_FOUND|INACTIVE/.test(other.reply.body?.code);
      const dead = heard ? other.reply.body.resources.map(([, id]) => id) : [];
      assert(!dead.some((id) => body.includes(id)), 'promise 4: a dead input was used again');
      const flying = other.answeredAt > sentAt && other.reply.status === 200;
      assert(
        !flying || !other.coins.some((id) => coins.includes(id)),
        'two submissions in flight shared a coin',
      );
    }
  }
  assert(retries <= run.config.retryBudget, 'the retry budget was passed');
  if (run.report)
    assert(
      retries <= run.report.retries.used && run.report.retries.used <= run.config.retryBudget,
      'retries were miscounted',
    );
}

/** A billing's ceiling at the price that a commit used. */
export function ceilingOf(store, commit) {
  const { params } = commit.successor.payload;
  const round = store.find(commit.argument.appTransferContext?.openMiningRound);
  return params
    ? least(MAX, divide(parse(params.depositTargetAmountUsd), parse(round.payload.amuletPrice)))
    : MAX;
}

function checkFills({ store }, commits) {
  const topUps = commits.filter((commit) => gainOf(commit) > 0n);
  for (const origin of new Set(topUps.map(({ successor }) => successor.origin))) {
    const own = topUps.filter(({ successor }) => successor.origin === origin);
    const lacked = ceilingOf(store, own[0]) - depositOf(predecessorOf(own[0]));
    assert(total(own.map(gainOf)) <= lacked + SPECK, 'promise 12: a contract was filled more than once');
  }
}

function checkRows({ store, world }, { report, traffic, config }, holders) {
  const origins = report.contracts.map(({ contractId }) => store.find(contractId).origin);
  assert.equal(new Set(origins).size, origins.length, 'promise 12: a contract has two rows');
  const firstRead = traffic.find(
    ({ url, reply }) => url.pathname.endsWith('ledger-end') && reply?.status === 200,
  );
  const atStart = store.active(['CredentialBilling', 'CommercialAgreement'], firstRead?.reply.body.offset);
  report.contracts.forEach(({ before }, index) => {
    const first = atStart.find(({ origin }) => origin === origins[index]);
    assert.equal(parse(before), depositOf(first), "promise 12: a row starts with another contract's deposit");
  });

  for (const party of config.parties) {
    const wasRead = report.wallets.some((each) => each.party === party);
    const lasting = holders.filter(
      (holder) => payerOf(holder) === party && store.isActive(world.current(holder)),
    );
    assert(
      wasRead ? lasting.every(({ origin }) => origins.includes(origin)) : report.exitCode !== 0,
      'promise 5: a partial read was taken for the whole',
    );
  }
}

function checkReport(sandbox, { report, endOffset, traffic }, commits) {
  assert(
    !JSON.stringify(report).match(/eyJ|INTERNAL_ERROR/),
    'promise 7: a token, or an internal error, is in the report',
  );
  assert(
    !JSON.stringify(report).includes(sandbox.identity.clientSecret),
    'promise 7: the secret is in the report',
  );

  for (const { contractId, result, reason, reasons, after, added, updateIds } of report.contracts) {
    const codes = reasons.map(({ code }) => code);
    const version = sandbox.store.find(contractId);
    const own = commits.filter(({ successor }) => successor.origin === version.origin);
    const credited = own.filter(({ updateId }) => updateIds.includes(updateId));
    assert.equal(credited.length, updateIds.length, "promise 8: an update id is not this run's");
    // A cap that equals the minimum can leave a deposit a rounding error below it.
    if (result === 'healthy')
      assert(netOf(version) >= MIN - parse('0.000001'), 'promise 8: a low deposit was called healthy');
    if (
      ['healthy', 'capped', 'underfunded'].includes(result) &&
      own.length === 0 &&
      lockDaysOf(sandbox, version) < 6
    )
      assert.match(reason ?? '', /lock end/, 'promise 9: a lock was left to end without a word');
    assert(!codes.includes('stopped-by-gate'), 'the gate had to stop a plan');
    // These say that the run does not know.
    if (codes.includes('may-still-commit') || codes.includes('may-have-been-paid')) continue;

    // Without completions, nothing shows which of two runs has sent a command.
    const blind = traffic.some(
      ({ url, reply }) => url.pathname.endsWith('completions') && reply?.status !== 200,
    );
    if (blind && credited.length < Math.max(1, own.length) && parse(added) > total(credited.map(gainOf)))
      continue;
    assert.equal(
      parse(added),
      total(own.map(gainOf)),
      'promise 8: the report and the ledger differ on what was added',
    );
    assert(
      own.every(({ offset }) => offset <= endOffset),
      'promise 8: a commit came after a final word',
    );
    if (result === 'topped-up') assert(parse(added) > 0n, 'promise 8: topped-up without a commit');
    if (result === 'renewed') assert(blind || own.length > 0, 'promise 8: renewed without a commit');
    assert(
      [version, own.at(-1)?.successor].some((shown) => shown && depositOf(shown) === parse(after)),
      'promise 8: "after" was never so',
    );
  }
  const results = report.contracts.map(({ result }) => result);
  if (results.includes('failed')) assert.equal(report.exitCode, 1);
  if (results.includes('blocked') || results.includes('underfunded')) assert.notEqual(report.exitCode, 0);
}

/** After a calm run with coin enough, nothing is left. */
export function checkFinished({ sandbox, holders }, { report }) {
  const price = parse(sandbox.store.active(['OpenMiningRound'])[1].payload.amuletPrice);
  let needsPerson = false;
  for (const holder of holders.map((each) => sandbox.world.current(each))) {
    if (!sandbox.store.isActive(holder)) continue;
    const target = holder.payload.params && parse(holder.payload.params.depositTargetAmountUsd);
    const cap = target ? divide(target, price) : MAX;
    const ceiling = cap < MAX ? cap : MAX;
    const aboveCap = target && multiply(depositOf(holder), price) > target;
    const lockDays = lockDaysOf(sandbox, holder);
    needsPerson ||= isFailing(holder) || hasLapsed(sandbox, holder) || (aboveCap && lockDays <= 0);
    if (hasLapsed(sandbox, holder)) continue;
    const settled = isFailing(holder)
      ? depositOf(holder) >= ceiling
      : netOf(holder) >= MIN || depositOf(holder) * 10n >= ceiling * 9n;
    assert(settled, 'promise 6: a calm run left a deposit due');
    assert(lockDays > 7 || aboveCap || isFailing(holder), 'promise 9: a calm run left a lock to end');
  }
  assert.equal(report.retries.used, 0, 'a calm run needed a retry');
  assert.equal(report.exitCode, needsPerson ? 3 : 0);
}
