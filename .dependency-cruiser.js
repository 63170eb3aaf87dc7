/** Each folder of `libs/record` imports only those before it. */
const recordLayers = ['store', 'search', 'write', 'operations', 'rest'].flatMap((folder, index, all) =>
  all.slice(index + 1).map((above) => ({
    name: 'record-layers',
    severity: 'error',
    from: { path: `^libs/record/src/${folder}/` },
    to: { path: `^libs/record/src/${above}/` },
  })),
);

/**
 * `npm run lint` fails when files import each other in a circle, even if only for types. Imports by `#name` are not
 * followed: ESLint sees that those point down, so no circle can pass through two libraries.
 */
export default {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }, ...recordLayers],
  options: {
    parser: 'tsc',
    tsPreCompilationDeps: true,
    moduleSystems: ['es6'],
    enhancedResolveOptions: { extensions: ['.ts', '.tsx', '.js'] },
    includeOnly: '^(apps|libs)/',
    skipAnalysisNotInRules: true,
  },
};
