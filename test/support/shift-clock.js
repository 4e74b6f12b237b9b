// Preloaded into the program so that its clock starts at CLOCK_STARTS_AT.
const RealDate = Date;
const shift = RealDate.parse(process.env.CLOCK_STARTS_AT) - RealDate.now();

globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [RealDate.now() + shift]));
  }

  static now() {
    return RealDate.now() + shift;
  }
};
