import { SecretBox } from '../../../apps/surveillance/src/webhooks/secret-box.js';

test('a secret moves to a new key while the old one is still given, and no other key opens it', async () => {
  let secret = new SecretBox(['old']).lock('whsec_1');
  const sql = { query: async (_, values) => (values ? (secret = values[1]) : [{ secret }]) };
  const opened = () => [[], ['old'], ['new']].map((keys) => new SecretBox(keys).unlock(secret));
  await new SecretBox(['new']).relock(sql);
  expect(opened()).toEqual([undefined, 'whsec_1', undefined]);
  await new SecretBox(['new', 'old']).relock(sql);
  expect(opened()).toEqual([undefined, undefined, 'whsec_1']);
});
