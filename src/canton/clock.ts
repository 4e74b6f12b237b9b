// What time it is, by this machine's clock and the participant's. Either may be wrong, and the rounds tell which.
import type { Round } from '../deposits/round.ts';

/** The Date header has whole seconds and a way to travel, so a smaller difference means nothing. */
const TOLERANCE_MS = 3000;
const FAR_APART_MS = 5 * 60_000;

export class Clock {
  /** How far the participant's clock is ahead of this machine's; undefined until it has said. */
  skewMs: number | undefined;
  /** How far the true time can be ahead of this machine's, by the rounds that the scan proxy lists. */
  private byRounds = { least: -Infinity, most: Infinity };

  noteDateHeader(header: unknown, sentAt: number): void {
    const stamped = Date.parse(String(header));
    if (Number.isNaN(stamped)) return;
    const skew = stamped - Math.min(Math.max(stamped, sentAt), Date.now());
    this.skewMs = Math.abs(skew) > TOLERANCE_MS ? skew : 0;
  }

  noteRounds(rounds: readonly Round[]): void {
    if (rounds.length === 0) return;
    this.byRounds = {
      least: Math.min(...rounds.map(({ opensAt }) => opensAt)) - Date.now(),
      most: Math.max(...rounds.map(({ closesAt }) => closesAt)) - Date.now(),
    };
  }

  get areFarApart(): boolean {
    return Math.abs(this.skewMs ?? 0) > FAR_APART_MS;
  }

  /** The participant's time, which decides whether a round is open, unless the rounds show that to be wrong. */
  now(): number {
    return Date.now() + (this.believableSkews()[0] ?? 0);
  }

  /** For the limits across runs: whichever one clock is wrong, this is not later than the true time. */
  earliest(): number {
    const withoutHeader = this.skewMs === undefined ? this.byRounds.most : Infinity;
    return Date.now() + Math.min(...this.believableSkews(), withoutHeader);
  }

  /** The participant's, then this machine's. One is dropped only if the rounds side with the other. */
  private believableSkews(): number[] {
    const { least, most } = this.byRounds;
    const both = [this.skewMs ?? 0, 0];
    const fitting = both.filter((skew) => skew >= least && skew <= most);
    return this.areFarApart && fitting.length > 0 ? fitting : both;
  }
}
