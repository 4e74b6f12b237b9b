// Preloaded into the program so that its clock starts at CLOCK_STARTS_AT, or is CLOCK_AHEAD_MS ahead.
const RealDate = Date;
const { CLOCK_STARTS_AT, CLOCK_AHEAD_MS } = process.env;
const shift = CLOCK_STARTS_AT ? RealDate.parse(CLOCK_STARTS_AT) - RealDate.now() : Number(CLOCK_AHEAD_MS);

globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [RealDate.now() + shift]));
  }

  static now() {
    return RealDate.now() + shift;
  }
};
