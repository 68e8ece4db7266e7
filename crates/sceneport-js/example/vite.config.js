export default {
  // So that the site works in any folder of any server.
  base: './',
  worker: { format: 'es' },
  build: { outDir: 'site', chunkSizeWarningLimit: 1000 },
};
