export { startDropCopy } from './service.js';
export { setSequenceNumbers } from './store/stored-session.js';
export { readDropCopySettings } from './settings.js';
export { retryFacts } from './store/outbox.js';
