import { Watch } from '../../../apps/cli/src/screen/watch.js';
import { Seeded } from '../../support/seeded.js';
import { screened, tradeFile } from './screening.js';

const PASSES = [
  ['U', 99, 50, 'FFF', 'GGG'],
  ['U', 101, 50, 'GGG', 'FFF'],
];

afterEach(() => jest.restoreAllMocks());

test.each([
  ['one day', 20],
  ['two days', 300],
])(
  'trades of %s that are judged product by product give the report of their own order',
  async (seed, gap) => {
    const chance = new Seeded(seed);
    const member = () => chance.pick(['AAA', 'BBB', 'CCC', 'DDD', 'EEE']);
    const file = tradeFile(
      Array.from({ length: 600 }, (_, index) => {
        const deal = [
          chance.pick(['V', 'W', 'X', 'Y', 'Z']),
          chance.pick([97, 100, 101]),
          10,
          member(),
          member(),
        ];
        return [gap * (index >> 1), ...(PASSES[index % 100] ?? deal)].join();
      }),
    );
    const report = async () => (await screened(file, { range: '2%', csv: true })).stdout;
    const heldBack = await report();
    for (const finding of [/look incidental, in 5 products/, /^money-pass/m, /^suspected-mistrade/m])
      expect(heldBack).toMatch(finding);

    jest.spyOn(Watch.prototype, 'hasOwnDetectors', 'get').mockReturnValue(true);
    expect(await report()).toBe(heldBack);
  },
);
