// The warnings that concern a party or the run.
import { inCc } from '../../deposits/amount.ts';
import type { StaleView, WalletLow } from '../../deposits/needs/early-warnings.ts';
import { shortParty } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import type { ReasonWith } from '../reasons.ts';

export const WITHOUT_PRICE =
  'Without a price nothing can be paid, and a bill that is about to fail may go unseen.';

export const describeLowWallet = ({ party, available, name, needs }: WalletLow): string =>
  `${shortParty(party)} is left with ${inCc(available)} to spend. That will not cover the next ` +
  `top-up of ${name}, which takes ${inCc(needs, 'up')} or more. Send it more coin.`;

export const describeStaleView = ({ recordTime }: StaleView): string =>
  `The participant has processed nothing on the deposits' synchronizer since ${inUtc(recordTime)}, ` +
  'so they may be lower than it shows. Check that it is connected and catching up.';

export const describeClockSkew = ({ skewMs }: ReasonWith<'clock-skew'>): string =>
  `The participant's Date header is ${Math.round(Math.abs(skewMs) / 60_000)} minutes ` +
  `${skewMs > 0 ? 'ahead of' : 'behind'} this machine's clock, so a limit may hold for too long. ` +
  'Synchronise both, and any gateway between them, with NTP.';
