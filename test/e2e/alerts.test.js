import { createServer } from 'node:http';
import { readWebhook } from '../../src/config/webhook.ts';
import { SettingsReader } from '../../src/config/settings.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { until } from '../support/program.js';
import { freePort, listen, names, recorder, scene } from '../support/scene.js';

const HOSTILE = '``` <!channel> <users/all> <@1> <at>all</at> @everyone [pay](http://a.example) {{DATE(x)}}';

/** For each chat: what its documentation demands of a request, and the text that it would show. */
const CHATS = {
  slack({ body }) {
    expect(body).toEqual({ text: expect.any(String), mrkdwn: false, unfurl_links: false });
    expect(body.text.length).toBeLessThanOrEqual(4000);
    return body.text;
  },
  'google-chat'({ body, bytes }) {
    expect(Object.keys(body)).toEqual(['text']);
    expect(bytes).toBeLessThanOrEqual(32_000);
    return outOfCodeBlock(body.text);
  },
  teams({ body, bytes }) {
    expect(body).toMatchObject({
      type: 'message',
      attachments: [
        {
          contentType: 'application/vnd.microsoft.card.adaptive',
          content: { type: 'AdaptiveCard', version: '1.2' },
        },
      ],
    });
    expect(bytes).toBeLessThanOrEqual(28_000);
    const blocks = body.attachments[0].content.body;
    const lines = blocks.map(({ inlines }) => inlines[0].text);
    expect(blocks).toEqual(
      lines.map((text) => ({ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text }] })),
    );
    expect(body.text).toBe(lines.join('\n'));
    return body.text;
  },
  discord({ body, url }) {
    expect(body).toEqual({ content: expect.any(String), allowed_mentions: { parse: [] }, flags: 4 });
    expect(body.content.length).toBeLessThanOrEqual(2000);
    expect(url).toBe('/hook?key=k%3D&wait=true');
    return outOfCodeBlock(body.content);
  },
};

function outOfCodeBlock(text) {
  const [headline, details, ...rest] = text.split('\n```');
  expect([rest, details.includes('`')]).toEqual([[''], false]);
  return headline + details;
}

/** Each lacks another amount, so that no two share a reason. */
async function underfunded(credentialIds) {
  const s = await scene({ coins: [], due: [] });
  credentialIds.forEach((credentialId, index) => s.world.addBilling({ credentialId, deposit: 250 + index }));
  return s;
}

describe.each(Object.keys(CHATS))('in the %s format', (format) => {
  async function alertFrom(s, args = ['run']) {
    const hook = await recorder();
    const settings = { ALERT_WEBHOOK_URL: `${hook.url}/hook?key=k%3D`, ALERT_WEBHOOK_FORMAT: format };
    const { stdout } = await s.command(args, settings);
    expect(hook.received).toMatchObject([
      { method: 'POST', headers: { 'content-type': 'application/json' } },
    ]);
    const [{ url, body }] = hook.received;
    return { stdout, text: CHATS[format]({ url, body: JSON.parse(body), bytes: Buffer.byteLength(body) }) };
  }

  test('a long alert is cut to fit, and names the party to pay in full', async () => {
    const s = await underfunded(names(60).map((name) => name + '貨'.repeat(100)));
    const { text } = await alertFrom(s);
    expect(text).toMatch(
      /exit code 3: a person must act \(60 underfunded\)\.\n• c0貨+ is underfunded[^]*more; see the log\.\n• Send .*$/,
    );
    expect(text).toContain(ACME);
  });

  test("the ledger's text mentions nobody and hides no link", async () => {
    const { text } = await alertFrom(await scene({ coins: [], due: [HOSTILE] }));
    expect(text).toContain('everyone');
    expect(text).not.toMatch(/[<>]|@\w|\]\(|\{\{/);
  });

  test('doctor --test-alerts sends a test', async () => {
    const { text, stdout } = await alertFrom(await scene(), ['doctor', '--test-alerts']);
    expect(text).toMatch(/^This is a test/);
    expect(stdout).toMatch(new RegExp(`^OK +alerts .* ${format} format`, 'm'));
  });
});

test.each([
  ['https://hooks.slack.com/services/T0/B0/x', 'slack'],
  ['https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t', 'google-chat'],
  ['https://default1.2.environment.api.powerplatform.com:443/powerautomate/automations/direct', 'teams'],
  ['https://prod-05.westeurope.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke', 'teams'],
  ['https://acme.webhook.office.com/webhookb2/1', 'teams'],
  ['https://discord.com/api/webhooks/1/x', 'discord'],
  ['https://canary.discordapp.com/api/webhooks/1/x', 'discord'],
  ['https://discord.com/api/webhooks/1/x/slack', 'slack'],
  ['https://notdiscord.com/hook', 'slack'],
  ['https://chat.example.com/hooks/discord.com', 'slack'],
])('%s gets the %s format', (ALERT_WEBHOOK_URL, format) => {
  expect(readWebhook(new SettingsReader({ ALERT_WEBHOOK_URL })).format).toBe(format);
});

test.each(['/api/webhooks/1/x/slack', '/relay/slack/?thread_id=1'])(
  "a webhook at %s gets no more than Discord's 2,000 characters",
  async (path) => {
    const [s, hook] = [await underfunded(names(20)), await recorder()];
    await s.run({ ALERT_WEBHOOK_URL: hook.url + path });
    const { text } = JSON.parse(hook.received[0].body);
    expect(text).toMatch(/20 underfunded[^]*• c0[^]*more; see the log\.\n• Send .*$/);
    expect(text.length).toBeLessThanOrEqual(2000);
  },
);

describe('ALERT_ON_TOPUP', () => {
  async function withReceipts(s) {
    const sink = await recorder();
    const settings = {
      ALERT_WEBHOOK_URL: `${sink.url}/hook`,
      HEARTBEAT_URL: `${sink.url}/beat`,
      ALERT_ON_TOPUP: 'true',
    };
    return async (more) => {
      const { code } = await s.run({ ...settings, ...more });
      const sent = sink.received.splice(0);
      const lines = sent.flatMap(({ body }) => (body ? JSON.parse(body).text.split('\n') : []));
      return { code, to: sent.map(({ url }) => url).sort(), lines };
    };
  }

  test('sends a receipt beside the heartbeat, and only when coin was locked', async () => {
    const s = await scene();
    s.world.addBilling({ credentialId: 'quiet', deposit: 5000, lockDays: 2 });
    const run = await withReceipts(s);
    expect(await run({ DRY_RUN: 'true' })).toMatchObject({ code: 0, to: [] });
    expect(await run({ LOCK_RENEWAL_DAYS: '0' })).toEqual({
      code: 0,
      to: ['/beat', '/hook'],
      lines: [
        expect.stringMatching(
          /^canton-auto-topup for acme::\w+… locked 9750 CC \(1 healthy, 1 topped-up\)\.$/,
        ),
        '• gold got 9750 CC, and now has 10000 CC.',
        expect.stringMatching(/^• The wallet of acme::\w+… has 90250 CC left\.$/),
      ],
    });
    expect(await run()).toMatchObject({ code: 0, to: ['/beat'] });
    expect(s.submissions()).toHaveLength(2);
  });

  test('warns of a second top-up within 72 hours, ahead of the other contracts', async () => {
    const s = await scene();
    await s.run();
    s.world.bill(s.gold, 9500);
    s.world.addBilling({ credentialId: 'urgent', deposit: 1, feePerDayUsd: '5' });
    const { code, lines } = await (await withReceipts(s))();
    expect([code, lines[1], lines[2]]).toEqual([
      0,
      expect.stringMatching(/^• gold got 9500 CC, and now has 10000 CC\. .*topped up/),
      '• urgent got 9999 CC, and now has 10000 CC.',
    ]);
  });

  test('adds the receipt to the alert of a run that does not end in 0', async () => {
    const run = await withReceipts(await scene({ coins: [10_000], due: names(2) }));
    const { code, to, lines } = await run();
    expect([code, to, lines[1], lines.find((line) => line.includes(' got '))]).toEqual([
      3,
      ['/hook'],
      expect.stringMatching(/^• c1 .*underfunded/),
      '• c0 got 9750 CC, and now has 10000 CC.',
    ]);
  });
});

describe('a receiver that refuses', () => {
  const PATH = '/services/T0Q/B7/Zx9_kq-81hushHUSHhush42?token=s3cr%2Fet%3D';
  const SECRETS = /services|T0Q|B7|Zx9|kq|hush|s3cr|pa55|bWU6|127\.0/i;

  /** It answers 400 with `answerTo(request)`. */
  async function refusing(answerTo) {
    const server = createServer((request, response) => response.writeHead(400).end(answerTo(request)));
    return `http://me:pa55%20w@127.0.0.1:${await listen(server)}`;
  }

  const echoes = ({ url, headers }) =>
    [
      `http://${headers.host}${url}`,
      decodeURIComponent(url),
      encodeURIComponent(url),
      url.toUpperCase(),
      JSON.stringify({ path: url }).replaceAll('/', '\\/'),
      url.replaceAll('/', '&#x2F;'),
      url.split(/[/?=]/).join(' '),
      `${url.slice(24, 33)}…`,
      headers.authorization,
      atob(headers.authorization.slice(6)),
    ].join('\n');

  test.each([
    ['HEARTBEAT_URL', ['run'], [100_000]],
    ['ALERT_WEBHOOK_URL', ['run'], []],
    ['ALERT_WEBHOOK_URL', ['doctor', '--test-alerts'], [100_000]],
  ])('is quoted, without any part of %s that it echoes to %j', async (setting, args, coins) => {
    const url = await refusing((request) => `no_service: ${echoes(request)} \u001b[2J the end`);
    const { stdout, stderr } = await (await scene({ coins })).command(args, { [setting]: url + PATH });
    const [quoted] = /HTTP 400: no_service: .* the end\./.exec(stdout + stderr);
    expect(quoted).not.toMatch(SECRETS);
    expect(stdout + stderr).not.toContain('\u001b');
  });

  test('is not quoted if it is too large to read', async () => {
    const url = await refusing((request) => echoes(request).padEnd(33 * 2 ** 20));
    const { stderr } = await (await scene()).run({ HEARTBEAT_URL: url + PATH });
    expect(stderr).toContain('REPLY_TOO_LARGE');
    expect(stderr).not.toContain(PATH);
  });

  test("is quoted with the Pushgateway's path, but not its credentials", async () => {
    const url = await refusing(
      ({ url, headers }) => `<h1>No ${url.split('?')[0]}</h1> ${headers.authorization}`,
    );
    const { stderr } = await (await scene()).run({ PUSHGATEWAY_URL: url });
    expect(stderr).toMatch(/HTTP 400: No \/metrics\/job\/canton-auto-topup\S+ Basic \[redacted\]\./);
  });
});

test('a reason that contracts share is given once', async () => {
  const [s, hook] = [await scene({ coins: [1_000_000], due: names(30) }), await recorder()];
  s.participant.unvetted.add(party('issuer'));
  await s.run({ ALERT_WEBHOOK_URL: `${hook.url}/hook` });
  const [, ...details] = JSON.parse(hook.received[0].body).text.split('\n');
  expect(details).toEqual([expect.stringMatching(/^• c0, c1 and 28 more are blocked\. For each: .*vet/)]);
});

test('a real run that ends in 0 gets the heartbeat, and any other the alert', async () => {
  const [s, sink] = [await scene({ coins: [10_000] }), await recorder()];
  const settings = { HEARTBEAT_URL: `${sink.url}/beat`, ALERT_WEBHOOK_URL: `${sink.url}/hook` };
  const sent = () => sink.received.splice(0).map(({ method, url }) => `${method} ${url}`);
  await Promise.all([['status'], ['run', '--dry-run'], ['doctor']].map((args) => s.command(args, settings)));
  expect(sent()).toEqual([]);
  expect([(await s.run(settings)).code, sent()]).toEqual([0, ['GET /beat']]);
  s.world.bill(s.gold, 9999);
  expect([(await s.run(settings)).code, sent()]).toEqual([3, ['POST /hook']]);
  const { stdout } = await s.command(['doctor', '--test-alerts'], settings);
  expect([stdout, sent()]).toEqual([expect.stringMatching(/^SKIP +alerts +HEARTBEAT_URL/m), ['POST /hook']]);
});

test('the service sends a heartbeat after each run, and a lost one is a warning', async () => {
  const [s, monitor] = [await scene(), await recorder(404)];
  const service = s.start(['daemon'], {
    AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *',
    HEARTBEAT_URL: `${monitor.url}/hush`,
    LOG_LEVEL: 'debug',
  });
  await until(() => monitor.received.length === 2);
  expect(service.output.stderr).toContain('The request to HEARTBEAT_URL failed: it answered HTTP 404');
  expect(service.output.stderr).not.toContain('hush');
});

test.each([
  ['refuses', async () => `${(await recorder(400)).url}/hush`, 3, /HTTP 400\. Check .*ALERT_WEBHOOK_FORMAT/],
  ['is down', async () => `http://127.0.0.1:${await freePort()}/hush`, 1, /ECONNREFUSED/],
  ['is not set', async () => '', 3, /ALERT_WEBHOOK_URL is not set/],
])('doctor --test-alerts fails when the webhook %s', async (_, urlOf, exitCode, text) => {
  const s = await scene();
  const { code, report, stdout } = await s.command(['doctor', '--test-alerts', '--json'], {
    ALERT_WEBHOOK_URL: await urlOf(),
  });
  expect([code, report.checks.at(-1)]).toEqual([
    exitCode,
    { name: 'alerts', status: 'fail', text: expect.stringMatching(text) },
  ]);
  expect(stdout).not.toContain('hush');
});
