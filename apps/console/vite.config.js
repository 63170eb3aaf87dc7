import { fileURLToPath } from 'node:url';

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export default {
  // The server adds a <base>, so that it works below any RAI_PUBLIC_URL.
  base: './',
  resolve: { alias: { 'rai-api/client': inProject('generated/client/index.js') } },
  build: {
    outDir: inProject('generated/console'),
    emptyOutDir: true,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 700,
    // "use client" means nothing without server components.
    rolldownOptions: { onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning) },
    license: { fileName: 'assets/licenses.md' },
  },
};
