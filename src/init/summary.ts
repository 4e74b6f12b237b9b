// Tells a person what `init` has found and proposed, and what it had to guess.
import { inCc } from '../deposits/amount.ts';
import { KIND_WORDS, label } from '../deposits/contracts/deposit.ts';
import { exact } from '../report/figures.ts';
import { listed, printable, shortParty } from '../text/printable.ts';
import { inUtc } from '../text/time.ts';
import { limitSections } from './files.ts';
import { type Cost, GUESS_PER_DAY, type Proposal } from './proposal.ts';
import type { Survey } from './survey.ts';

const MAX_LISTED = 20;

const SOURCES: Record<Cost['source'], string> = {
  fee: 'by its daily fee',
  measured: 'as measured',
  guessed: 'a guess',
};

/** Paragraphs of lines. */
export function describeProposal(proposal: Proposal, { price, gaps }: Survey): string[][] {
  const { parties, costs, rules } = proposal;
  const payers = parties.map((party) => {
    const own = costs.filter(({ deposit }) => deposit.party === party);
    const more = own.length > MAX_LISTED ? [`  …and ${own.length - MAX_LISTED} that cost less.`] : [];
    return [
      `${printable(party, 255)} pays for ${own.length}:`,
      ...own.slice(0, MAX_LISTED).map(describeCost),
      ...more,
    ];
  });
  const settings = limitSections(proposal).flatMap(({ comment, settings: own }) => [
    comment,
    ...Object.entries(own).map(([name, value]) => `  ${name}=${value}`),
  ]);
  return [
    ...payers,
    price ? [`1 CC is ${price.digits()} USD.`] : [],
    [...settings, `Agreements whose terms of today are now their guards: ${rules.length}.`],
    ...[...gaps, ...doubtsAbout(proposal)].map((text) => [`Note: ${text}`]),
  ].filter((lines) => lines.length > 0);
}

function describeCost({ deposit, perDay, source }: Cost): string {
  const fees = [
    deposit.dailyFee && `${deposit.dailyFee.digits()} USD a day`,
    deposit.feePerUse && `${deposit.feePerUse.digits()} USD a use`,
  ].filter(Boolean);
  const terms = [KIND_WORDS[deposit.kind], ...fees].join(', ');
  return `  ${label(deposit)} (${terms}): ${exact(perDay)} CC a day, ${SOURCES[source]}.`;
}

function doubtsAbout({ costs, rules, servesHistory }: Proposal): string[] {
  const guessed = costs.filter(({ source }) => source === 'guessed').map(({ deposit }) => label(deposit));
  const changed = costs.flatMap(({ deposit, newTerms }) =>
    newTerms
      ? `The terms of ${label(deposit)} changed on ${inUtc(newTerms.time)}: ${newTerms.note ?? ''}. ` +
        ACCEPTED
      : [],
  );
  const open = rules
    .filter(({ terms }) => !terms.maxFeePerUseUsd || !terms.feeReceiver)
    .map(({ name }) => shortParty(name));
  return [
    ...changed.slice(0, MAX_LISTED),
    (guessed.length > 0 || costs.length === 0) &&
      `Nothing reliable tells the cost of ${listed(guessed) || 'a contract'}, so ${inCc(GUESS_PER_DAY)} a day is a guess. ` +
        'Look at `history` in a week, and correct the amounts.',
    open.length > 0 &&
      `The fee or receiver of ${listed(open)} is unreadable or differs between twins, and has no guard.`,
    !servesHistory && 'A cooldown and a daily limit need the history, so both are left off.',
  ].filter((text) => text !== false);
}

const ACCEPTED = 'These files accept the new terms. If you do not, put the old ones in the rules.';
