import { defineConfig } from "vite";

// `npm run dev` serves the sources and hands the API to a running `tandem serve`.
const server = process.env["TANDEM_URL"] ?? "http://127.0.0.1:8080";

export default defineConfig({
  build: {
    emptyOutDir: true,
    // The content security policy allows no inlined font.
    assetsInlineLimit: 0,
    // three.js is one chunk, fetched when a 3D view first shows.
    chunkSizeWarningLimit: 700,
  },
  // The painter imports three.js only where there is WebGL, which takes a module.
  worker: { format: "es" },
  server: { proxy: { "/api": { target: server, changeOrigin: true, headers: { origin: server } } } },
});
