/**
 * `npm run lint` fails when files import each other in a circle, even if only for types. Imports by `#name` are not
 * followed: ESLint sees that those point down, so no circle can pass through two libraries.
 */
export default {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    tsPreCompilationDeps: true,
    includeOnly: '^(apps|libs)/',
    skipAnalysisNotInRules: true,
  },
};
