import { amount, flag, pattern, url, wholeNumber } from '../../src/config/values.ts';

test.each([
  ['TRUE', true],
  ['1', true],
  ['yes', true],
  ['False', false],
  ['0', false],
  ['No', false],
  ['on', undefined],
  ['2', undefined],
  ['truee', undefined],
])('reads the boolean %s as %s', (text, expected) => {
  expect(flag.safeParse(text).data).toBe(expected);
});

test.each([
  ['1e+06', '1000000.0000000000'],
  ['1.5E3', '1500.0000000000'],
  ['.5', '0.5000000000'],
  ['9007199254740993.0000000001', '9007199254740993.0000000001'],
  ...['1,000', '1 000', '1_000', "1'000", '1.000.000', '10k', '0x10', 'NaN', '1e99', '0.00000000001'].map(
    (text) => [text, undefined],
  ),
])('reads the amount %s as %s', (text, expected) => {
  expect(amount.safeParse(text).data?.toString()).toBe(expected);
});

test.each([
  ['6e+04', 60_000],
  ['8.0', 8],
  ['1.000', undefined],
  ['100001', undefined],
])('reads the whole number %s as %s', (text, expected) => {
  expect(wholeNumber(0, 100_000).safeParse(text).data).toBe(expected);
});

test.each([
  ['trial-*', 'trial-a\nb', true],
  ['trial-*', 'my-trial-a', false],
  ['v?.0', 'v1.0', true],
  ['v1.0', 'v1x0', false],
  ['(a|b)+', '(a|b)+', true],
])('the pattern %s against %j is %s', (text, subject, expected) => {
  expect(pattern.parse(text).test(subject)).toBe(expected);
});

test.each([
  'https://example.com/webhookb2/1a-2b@3c-4d/IncomingWebhook/5e',
  'https://hooks.example.com:8443/notify/ops@example.com',
  'http://pushgateway:9091/metrics/job@base64/YQ',
  'http://hooks:8080/notify?to=ops@example.com',
  'http://me:p@ss@hooks:8080/',
])('takes the URL %s, whose @ misleads no parser', (text) => {
  expect(url.safeParse(text).success).toBe(true);
});
