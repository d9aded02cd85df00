import { answerOf, api, client } from '../api/client';
import { useFilters } from '../shell/address';
import { ProductLink } from '../shell/links';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { ProductFilter } from '../ui/filters';
import { Moment, momentIn, TextField, textsOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { NameField } from '../ui/name-field';
import { Time } from '../ui/time';

export function AnnouncementsPage() {
  const { zone } = useSession();
  const [{ product, cursor }] = useFilters();
  const send = async (form: FormData): Promise<string> => {
    const one = {
      ...textsOf(form, 'product', 'headline'),
      announcedAt: momentIn(form, 'announcedAt', zone) ?? '',
    };
    const {
      refused: [refusal],
    } = await answerOf(client.POST('/v1/announcements', { body: { announcements: [one] } }));
    if (refusal) throw new Error(refusal.detail);
    return 'The announcement is noted.';
  };
  return (
    <>
      <div className="filters" role="search">
        <ProductFilter />
        <span className="gap" />
        <CommandButton
          primary
          label="Note an announcement"
          title="Note an announcement"
          confirm="Save"
          send={send}
        >
          <NameField kind="product" initial={product} />
          <Moment name="announcedAt" label="Public from" hint="Past or to come." />
          <TextField label="Headline" name="headline" />
        </CommandButton>
      </div>
      <ListPanel
        title="News that positions are held against"
        label="Announcements"
        query={api.useQuery('get', '/v1/announcements', { params: { query: { product, cursor } } })}
        empty="None has been noted."
        columns={[
          { title: 'Public from', cell: ({ announcedAt }) => <Time at={announcedAt} /> },
          { title: 'Product', cell: (one) => <ProductLink id={one.product} /> },
          { title: 'Headline', kind: 'prose', cell: ({ headline }) => headline },
          { title: 'Noted by', cell: ({ actor }) => actor },
        ]}
      />
    </>
  );
}
