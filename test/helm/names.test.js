import { describeWith } from '../support/requirements.js';
import { podOf, render, renderParent, valuesOf } from './chart.js';

const selectorOf = ({ spec }) =>
  spec?.podSelector?.matchLabels ?? spec?.selector?.matchLabels ?? spec?.selector;
const labels = (name, instance, component) => ({
  'app.kubernetes.io/name': name,
  'app.kubernetes.io/instance': instance,
  ...(component && { 'app.kubernetes.io/component': component }),
});

/** Each object's name, with what it selects. A CronJob has no selector, but others select its pods. */
function identities(objects) {
  const entries = objects.map((object) => [
    `${object.kind}/${object.metadata.name}`,
    object.kind === 'CronJob' ? podOf(object).metadata.labels : (selectorOf(object) ?? null),
  ]);
  return Object.fromEntries(entries);
}

describeWith('helm')('an upgrade keeps the names and selectors of release 1.0', () => {
  const service = (fullname, name, release) => ({
    [`ConfigMap/${fullname}`]: null,
    [`Deployment/${fullname}`]: labels(name, release, 'main'),
    [`NetworkPolicy/${fullname}`]: labels(name, release),
    [`PrometheusRule/${fullname}`]: null,
    [`Service/${fullname}`]: labels(name, release, 'main'),
    [`ServiceMonitor/${fullname}`]: labels(name, release, 'main'),
  });
  const pods = (release, component) =>
    expect.objectContaining(labels('canton-auto-topup', release, component));

  test.each([
    ['cronjob', 'canton-auto-topup', { 'CronJob/canton-auto-topup': pods('canton-auto-topup', 'main') }],
    ['cronjob', '1st.prod', { 'CronJob/1st.prod-canton-auto-topup': pods('1st.prod', 'main') }],
    ['deployment', 'prod', service('prod-canton-auto-topup', 'canton-auto-topup', 'prod')],
    [
      'workloads',
      'prod',
      {
        'CronJob/prod-canton-auto-topup-funds': pods('prod', 'funds'),
        'CronJob/prod-canton-auto-topup-treasury': pods('prod', 'treasury'),
        'PrometheusRule/prod-canton-auto-topup': null,
      },
    ],
  ])('for the %s example as the release %s', (example, release, expected) => {
    expect(identities(render(example, {}, release).objects)).toEqual(expected);
  });

  test('with --reuse-values, which leaves out the values that are new', () => {
    const { objects } = render('deployment', { enabled: null, nameOverride: null, global: null }, 'prod');
    expect(identities(objects)).toEqual(service('prod-canton-auto-topup', 'canton-auto-topup', 'prod'));
  });

  test('under an alias', () => {
    const { objects } = renderParent('topup2', { topup2: valuesOf('deployment') });
    expect(identities(objects)).toEqual(service('prod-topup2', 'topup2', 'prod'));
  });
});

describeWith('helm')('names', () => {
  test.each([
    ['1st-topup', 'svc-1st-topup-canton-auto-topup'],
    ['eu.prod', 'eu-prod-canton-auto-topup'],
  ])('the release %s has a valid Service, whose metrics the alerts still select', (release, name) => {
    const { of } = render('deployment', {}, release);
    expect(of('Service')[0].metadata.name).toBe(name);
    const [{ targetLabel, replacement }] = of('ServiceMonitor')[0].spec.endpoints[0].relabelings;
    for (const { expr } of of('PrometheusRule')[0].spec.groups[0].rules)
      expect(expr).toContain(`${targetLabel}="${replacement}"`);
  });

  test.each([
    ['Auto_TopUp', {}, 'auto-topup'],
    ['autoTopup', { nameOverride: 'payer' }, 'payer'],
  ])('the alias %s with %j gives valid names', (alias, values, name) => {
    const { objects, of } = renderParent(alias, { [alias]: { ...valuesOf('deployment'), ...values } });
    for (const { metadata } of objects)
      expect(metadata).toMatchObject({ name: `prod-${name}`, labels: labels(name, 'prod') });
    expect(podOf(of('Deployment')[0]).spec.containers[0].name).toBe(name);
  });
});

describeWith('helm')('as a subchart', () => {
  test.each([
    ['no values', {}],
    ['everything else on', valuesOf('deployment')],
  ])('it renders nothing when it is not enabled, with %s', (_, values) => {
    const { objects, tests } = renderParent('topup', { topup: { ...values, enabled: false } });
    expect([...objects, ...tests]).toEqual([]);
  });

  test.each([
    ['registry.example.com/team/topup', 'mirror.example.com/all/team/topup:2'],
    ['localhost:5000/topup', 'mirror.example.com/all/topup:2'],
    ['team/topup', 'mirror.example.com/all/team/topup:2'],
    ['mirror.example.com/all/topup', 'mirror.example.com/all/topup:2'],
  ])("it pulls %s from the parent's registry, with the parent's secrets and its own", (repository, image) => {
    const { of, tests } = renderParent('topup', {
      global: { imageRegistry: 'mirror.example.com/all', imagePullSecrets: ['a', { name: 'b' }] },
      topup: {
        ...valuesOf('cronjob'),
        image: { repository, tag: '2' },
        imagePullSecrets: [{ name: 'a' }, { name: 'c' }],
      },
    });
    for (const { spec } of [of('CronJob')[0], tests[0]].map(podOf)) {
      expect(spec).toMatchObject({
        containers: [{ image }],
        imagePullSecrets: [{ name: 'a' }, { name: 'b' }, { name: 'c' }],
      });
    }
  });
});
