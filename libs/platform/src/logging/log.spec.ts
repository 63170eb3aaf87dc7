import { describeError } from './log.js';

it("logs a fault's kind and place but not its message, which may quote a resident", () => {
  const cause = Object.assign(new Error('Key (nni)=(020202-0202)\n    at Testname'), { code: '23505' });
  const described = describeError(new TypeError('Testname is not JSON', { cause }));
  expect(described).toMatchObject({ type: 'TypeError', cause: { code: '23505' } });
  expect(JSON.stringify(described)).toContain('log.spec.ts');
  expect(JSON.stringify(described)).not.toMatch(/020202|Testname/);
});
