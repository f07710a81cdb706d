export default {
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    assetsDir: 'console',
    chunkSizeWarningLimit: 1000,
    license: { fileName: 'console/licenses.md' },
    // The notices of "use client" in React libraries mean nothing without a server renderer.
    rolldownOptions: {
      onLog: (level, log, report) => log.code !== 'MODULE_LEVEL_DIRECTIVE' && report(level, log),
    },
  },
};
