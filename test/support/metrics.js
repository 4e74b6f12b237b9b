/** The samples of Prometheus text, as `name{labels}` without the program's prefix, and their values. */
export function samples(text) {
  const lines = [...text.matchAll(/^canton_auto_topup_(.+) (\S+)$/gm)];
  return Object.fromEntries(lines.map(([, series, value]) => [series, Number(value)]));
}

/** The values of all series of one metric. */
export function valuesOf(text, name) {
  return Object.entries(samples(text)).flatMap(([series, value]) =>
    series.split('{')[0] === name ? [value] : [],
  );
}
