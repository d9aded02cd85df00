// Joins the compiled code of `screen`, `book` and `replay` into a few files, which Node loads several times as fast.
import { build } from 'rolldown';

await build({
  input: 'dist/apps/cli/src/file-commands.js',
  platform: 'node',
  // `replay --services` never runs from the bundle, and only a workbook needs the other two.
  external: [/services-replay\.js$/, 'saxes', 'yauzl'],
  output: {
    dir: 'dist/bundled',
    cleanDir: true,
    entryFileNames: '[name].mjs',
    chunkFileNames: '[name].mjs',
  },
});
