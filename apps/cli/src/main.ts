#!/usr/bin/env node
// Node takes longer to find and link some hundred modules than to screen a small file. So the commands that need only
// files come from a bundle that the build makes of the same code.
const [command = '', ...rest] = process.argv.slice(2);
const needsOnlyFiles = ['screen', 'book', 'replay'].includes(command) && !rest.includes('--services');
const { run } = await (needsOnlyFiles ? import('#bundled/file-commands') : import('./all-commands.js'));
await run();
