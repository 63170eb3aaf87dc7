import fc from 'fast-check';
import { Liquid } from 'liquidjs';
import { rendered } from '../../../../test/support/mapper.js';

const DATA = { a: 'x', no: false, list: ['x', 'y', ''], deep: { a: 'y', list: ['z'] } };

const name = fc.constantFrom('a', 'b', 'item', 'size');
const operand = fc.oneof(
  name,
  fc.constantFrom(
    "'x'",
    "''",
    'true',
    'nil',
    'blank',
    'no',
    'list.first',
    'list[1]',
    'deep.a',
    'deep[b]',
    'deep.none.a',
  ),
  fc.constantFrom('deep.constructor', 'deep.list.last', 'forloop.last', 'item.size'),
);
const condition = fc
  .array(fc.tuple(fc.constantFrom('==', '!=', 'and', 'or', 'contains', '>', 'and not'), operand), { maxLength: 3 })
  .chain((rest) => operand.map((first) => [first, ...rest.flat()].join(' ')));
const filter = fc.oneof(
  fc.constant('upcase'),
  fc.tuple(fc.constantFrom('append', 'default'), operand).map((parts) => parts.join(': ')),
  operand.map((one) => `default: ${one}, allow_false: true`),
);
const value = fc.tuple(operand, fc.array(filter, { maxLength: 2 })).map((parts) => parts.flat().join(' | '));

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('part'), { maxLength: 4 }).map((parts) => parts.join('')),
  part: fc.oneof(
    { maxDepth: 3 },
    value.map((one) => `{{ ${one} }};`),
    fc.tuple(name, value).map(([key, one]) => `{% assign ${key} = ${one} %}`),
    fc.tuple(name, value).map(([key, one]) => `{% liquid\n assign ${key} = ${one}\n echo ${key} %}`),
    fc
      .tuple(fc.constantFrom('if', 'unless'), condition, tie('block'), condition, tie('block'), tie('block'))
      .map(
        ([tag, one, a, two, b, c]) => `{% ${tag} ${one} %}1${a}{% elsif ${two} %}2${b}{% else %}3${c}{% end${tag} %}`,
      ),
    fc
      .tuple(tie('block'), condition, fc.constantFrom('break', 'continue'))
      .map(([body, one, jump]) => `{% for item in list %}${body}{% if ${one} %}{% ${jump} %}!{% endif %}.{% endfor %}`),
  ),
}));

it("renders what Liquid's own interpreter renders", () => {
  const plain = new Liquid();
  fc.assert(
    fc.property(block, (template) =>
      expect(rendered(`<${template}>`, DATA).text).toBe(plain.parseAndRenderSync(`<${template}>`, DATA)),
    ),
    { seed: 11, numRuns: 500 },
  );
});
