import { times } from '../../../../test/support/api.js';
import { MISSING_ID } from '../../../../test/support/factories.js';
import { outcomeOf, outcomesOf, refusedFields, useServices } from '../../../../test/support/services.js';
import { OrganizationService } from './organization.service.js';

const site = useServices();
const organizations = site.service(OrganizationService);
const under = (parent) => site.make.organization({ parent_id: parent.id });
const move = (organization, parent) => organizations.update(organization.id, { parent_id: parent?.id ?? null });
const shape = ({ id, children }) => ({ [id]: children.map(shape) });

it('moves an organization with its subtree, and to the top', async () => {
  const [from, to] = await times(2, () => site.make.organization());
  const ward = await under(from);
  const team = await under(ward);
  const treeOf = async ({ id }) => shape(await organizations.get(id));

  expect(await move(ward, to)).toMatchObject({ parent_id: to.id, name: ward.name });
  expect(await treeOf(from)).toEqual({ [from.id]: [] });
  expect(await treeOf(to)).toEqual({ [to.id]: [{ [ward.id]: [{ [team.id]: [] }] }] });
  await move(ward, null);
  expect(await treeOf(to)).toEqual({ [to.id]: [] });
  expect(await outcomeOf(move(to, team))).toBe('done');
});

it('refuses to move a ward under itself or its own team', async () => {
  const ward = await site.make.organization();
  const subteam = await under(await under(ward));
  expect(await outcomesOf([move(ward, ward), move(ward, subteam)])).toEqual(['conflict', 'conflict']);
});

it('lets only one of two opposite concurrent moves happen', async () => {
  for (let round = 0; round < 8; round++) {
    const [a, b] = await times(2, () => site.make.organization());
    const belowA = await under(a);
    const belowB = await under(b);
    expect(await outcomesOf([move(a, belowB), move(b, belowA)])).toEqual(['conflict', 'done']);
  }
});

it('refuses an unknown parent, and a tree of more than 20 levels', async () => {
  expect(await refusedFields(under({ id: MISSING_ID }))).toEqual(['parent_id']);
  const chain = [await site.make.organization()];
  while (chain.length < 20) chain.push(await under(chain.at(-1)));
  expect(await outcomeOf(under(chain.at(-1)))).toBe('conflict');
  expect(await outcomeOf(move(chain[0], await site.make.organization()))).toBe('conflict');
});

it('never leaves a case in an organization that was deleted at the same moment', async () => {
  for (let round = 0; round < 8; round++) {
    const { id: organization_id } = await site.make.organization();
    const { id: resident_id } = await site.make.resident();
    const calls = [site.make.case({ resident_id, organization_id }), organizations.remove(organization_id)];
    expect([
      ['done', 'conflict'],
      ['invalid', 'done'],
    ]).toContainEqual(await Promise.all(calls.map(outcomeOf)));
  }
});
