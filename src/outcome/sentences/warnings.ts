import { listed, shortParty } from '../../text/printable.ts';
import type { Warning } from '../reasons.ts';

export function describeWarning(warning: Warning): string {
  switch (warning.code) {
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
