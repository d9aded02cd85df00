export { startDropCopy } from './service.js';
export { setSequenceNumbers } from './store/stored-session.js';
export { readDropCopySettings } from './settings.js';
