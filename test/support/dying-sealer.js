// node --import dying-sealer.js … seal: the process is killed at the step that DIE_AT names.
import { OldReceipts } from '../../dist/libs/event-log/src/old-receipts.js';
import { Catalogue } from '../../dist/libs/sealed/src/catalogue.js';
import { FolderStore } from '../../dist/libs/sealed/src/store/folder-store.js';

const ending = (text) => (path) => path.endsWith(text);
const STEPS = {
  'a journal file is stored': [FolderStore, 'put', ending('.jsonl.gz')],
  'a table file is stored': [FolderStore, 'put', ending('.parquet')],
  'rows are deleted, and not committed': [Catalogue, 'enter', () => true],
  'the part is committed': [
    Catalogue,
    'entries',
    (clause, found) => /NOT NULL/.test(clause) && found.length > 0,
  ],
  'the manifest is stored': [FolderStore, 'put', ending('.json')],
  'receipts are forgotten': [OldReceipts, 'forget', () => true],
};

const [{ prototype }, method, isIt] = STEPS[process.env.DIE_AT];
const original = prototype[method];
prototype[method] = async function (...args) {
  const result = await original.apply(this, args);
  if (isIt(args[0], result)) process.kill(process.pid, 'SIGKILL');
  return result;
};
