import { Test } from '@nestjs/testing';
import { Database } from '#database';
import { Conformance, SearchParameters } from '#fhir';
import { PublicUrl } from '#http';
import { RequestContext, Settings } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { WriteRules } from '../store/write-rules.js';
import { Twins } from './twins.js';
import { WriteBarrier } from './write-barrier.js';

const twin = (id, text, more) => ({ resourceType: 'Observation', id, status: 'final', code: { text }, ...more });
const inRequest = (work) => () => new RequestContext('test', []).run(work);

let twins;
let rows;
beforeEach(async () => {
  rows = new Map();
  const record = {
    find: async (reference) => rows.get(reference),
    findAll: async (references) => references.flatMap((reference) => rows.get(reference) ?? []),
    write: async (versions) => versions.forEach(({ row }) => rows.set(row.reference, row)),
  };
  const module = await Test.createTestingModule({
    providers: [
      Twins,
      Versioning,
      WriteRules,
      { provide: Catalogue, useValue: { conformance: new Conformance(), parameters: new SearchParameters() } },
      { provide: Database, useValue: { lock: async () => undefined } },
      { provide: PublicUrl, useValue: { base: 'https://rai.example.org' } },
      { provide: RecordRepository, useValue: record },
      { provide: Settings, useValue: { timeZone: 'UTC' } },
      { provide: WriteBarrier, useValue: { holdForTwins: async () => undefined } },
    ],
  }).compile();
  twins = module.get(Twins);
  twins.register('Observation', { route: (id) => `/v2/assessment/${id}` });
  for (const type of ['Observation', 'Basic'])
    twins.registerOwner(type, { owns: ({ code }) => code.text === 'meal', route: (id) => `/v2/meal/${id}` });
});

it(
  'keeps the read-only twins of two modules in one type',
  inRequest(async () => {
    await twins.create(twin('a', 'score'), twin('b', 'meal', { note: undefined }));
    await twins.put(twin('b', 'meal', { status: 'amended' }));
    expect([...rows.values()]).toMatchObject([
      { reference: 'Observation/a', version: 1, is_read_only: true },
      { reference: 'Observation/b', version: 2, is_read_only: true },
    ]);
  }),
);

it(
  'refuses an invalid twin of an owner, however it is written',
  inRequest(async () => {
    await twins.create(twin('a', 'meal'));
    const invalid = (id) => twin(id, 'meal', { status: 'eaten' });
    const refusal = { issues: [{ path: 'Observation.status' }] };
    await expect(twins.create(invalid('b'))).rejects.toMatchObject(refusal);
    await expect(twins.put(invalid('a'))).rejects.toMatchObject(refusal);
    await expect(twins.update('Observation', 'a', () => invalid('a'))).rejects.toMatchObject(refusal);
    expect([...rows.values()]).toMatchObject([{ version: 1 }]);
  }),
);

it(
  'does not let one module replace the twin of another',
  inRequest(async () => {
    await twins.create(twin('a', 'score'), twin('b', 'meal'));
    await expect(twins.put(twin('a', 'meal'))).rejects.toThrow('may not replace the Observation of another module');
    await expect(twins.put(twin('b', 'score'))).rejects.toThrow('may not replace the Observation of another module');
  }),
);

it.each(['Basic', 'Flag'])('refuses a %s that no module claims', async (resourceType) => {
  await expect(twins.create({ resourceType, id: 'a', code: { text: 'fall' } })).rejects.toThrow(
    `No module claims this ${resourceType}`,
  );
});
