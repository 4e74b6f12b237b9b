// Validates the program's real requests against Canton's OpenAPI files, in the folder that OPENAPI_DIR names.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { answerLost } from '../support/interceptors.js';
import { describeWithFolder } from '../support/requirements.js';
import { scene } from '../support/scene.js';

const folder = process.env.OPENAPI_DIR;

/** Closes every object, since some versions refuse unknown keys although no spec says so. */
function closed(_key, value) {
  return value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value;
}

function validator(name) {
  const spec = JSON.parse(
    JSON.stringify(parse(readFileSync(join(folder, `${name}.openapi.yaml`), 'utf8')), closed),
  );
  const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
  return (method, path, query, body) => {
    const template = Object.keys(spec.paths).find((each) =>
      new RegExp(`^${each.replace(/\{.*?\}/g, '[^/]+')}$`).test(path),
    );
    const operation = spec.paths[template]?.[method.toLowerCase()];
    if (!operation) return [`no ${method} ${path}`];
    const unknown = query.filter((key) => !operation.parameters?.some((parameter) => parameter.name === key));
    if (!body) return unknown;
    const validate = ajv.compile({
      ...operation.requestBody.content['application/json'].schema,
      components: spec.components,
    });
    return validate(JSON.parse(body)) ? unknown : validate.errors;
  };
}

describeWithFolder('OPENAPI_DIR')('requests follow the OpenAPI description', () => {
  test.each([
    ['3.3', '3.3.0-SNAPSHOT', ['stream'], ['page', 'user']],
    ['3.4', '3.4.11', ['stream', 'user'], ['page']],
    ['3.5', '3.5.10', ['page', 'user', 'history'], []],
  ])('of Canton %s', async (line, version, special, probes) => {
    const s = await scene({ version, coins: Array(510).fill(10_000) });
    s.world.addAgreement({ deposit: 0 });
    s.sandbox.intercept('submit', answerLost(), 1);
    // Without completions, a commit is found by way of its contract.
    s.sandbox.intercept('completions', (pass) =>
      pass().then((reply) => (reply.status === 200 ? { ...reply, body: [] } : reply)),
    );
    const limits = line === '3.5' ? { TOPUP_COOLDOWN_HOURS: '72' } : {};
    expect([(await s.run(limits)).code, (await s.command(['doctor'])).code]).toEqual([0, 0]);

    const servers = {
      '/ledger': validator(`json-ledger-api-${line}`),
      '/api/validator': validator('scan-proxy'),
    };
    const checked = new Set();
    for (const { route, request, reply } of s.sandbox.exchanges) {
      const { method, url, body } = request;
      const prefix = Object.keys(servers).find((each) => url.pathname.startsWith(each));
      // A probe asks for a route, or in a form, that this version lacks, to find that out.
      const probe = probes.includes(route) || (line !== '3.5' && [400, 404].includes(reply.status));
      if (!prefix || probe) continue;
      const faults = servers[prefix](
        method === 'WS' ? 'POST' : method,
        url.pathname.slice(prefix.length),
        [...url.searchParams.keys()],
        body,
      );
      expect([route, faults]).toEqual([route, []]);
      checked.add(route);
    }
    expect(checked).toEqual(
      new Set([
        'end',
        'list',
        'submit',
        'completions',
        'events',
        'update',
        'version',
        'rights',
        'rules',
        'rounds',
        'prepare',
        'synchronizers',
        ...special,
      ]),
    );
    expect(
      servers['/ledger'](
        'POST',
        '/v2/state/active-contracts',
        [],
        '{"activeAtOffset":1,"verbose":false,"limit":5}',
      ),
    ).not.toEqual([]);
  });
});
