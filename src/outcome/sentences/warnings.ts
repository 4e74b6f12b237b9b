import { inCc } from '../../deposits/amount.ts';
import { listed, shortParty } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import { isEarlyWarning, type Reason, type Warning } from '../reasons.ts';

/** For a person, who looks an early warning up by its code. */
export function withWarningCodes(text: string, facts: readonly (Reason | Warning)[]): string {
  return withCodes(
    text,
    facts.filter(isEarlyWarning).map(({ code }) => code),
  );
}

export function withCodes(text: string, codes: readonly string[]): string {
  return [text, ...codes.map((code) => `[${code}]`)].join(' ');
}

export function describeWarning(warning: Warning): string {
  switch (warning.code) {
    case 'wallet-low':
      return (
        `${shortParty(warning.party)} is left with ${inCc(warning.available)} to spend. That will not cover the next ` +
        `top-up of ${warning.name}, which takes ${inCc(warning.needs, 'up')} or more. Send it more coin.`
      );
    case 'stale-view':
      return (
        `The participant has processed nothing on the deposits' synchronizer since ${inUtc(warning.recordTime)}, ` +
        'so they may be lower than it shows. Check that it is connected and catching up.'
      );
    case 'clock-skew':
      return (
        `The participant's Date header is ${Math.round(Math.abs(warning.skewMs) / 60_000)} minutes ` +
        `${warning.skewMs > 0 ? 'ahead of' : 'behind'} this machine's clock, so a limit may hold for too long. ` +
        'Synchronise both, and any gateway between them, with NTP.'
      );
    case 'no-price':
      return 'No mining round is open, so no deposit could be compared with its next bill.';
    case 'no-contracts':
      return `${shortParty(warning.party)} pays for no ${warning.kinds.join(' or ')}. Is ISSUER right?`;
    case 'unreadable-holding':
      return warning.defect;
    case 'scan-proxy-down':
      return `The scan proxy is unavailable, but nothing more is due, as far as is known without a price. ${warning.fault.message}`;
    case 'unused-rules': {
      const places = listed(warning.places);
      const subject =
        warning.places.length > 1 ? `The rules at ${places} match` : `The rule at ${places} matches`;
      return `${subject} nothing, or only what an earlier rule takes.`;
    }
  }
}
