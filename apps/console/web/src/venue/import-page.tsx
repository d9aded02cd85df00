import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { api, ApiError, type UnknownValues } from '../api/client';
import type { ImportRecord } from '../api/types';
import { upload } from '../api/upload';
import { useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import { Failure } from '../ui/failure';
import { Field, optionalText } from '../ui/form';
import { Badge, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { Time } from '../ui/time';
import { FirstSteps } from './first-steps';
import { ColumnMapping, type FoundColumns, ValueMapping } from './import-columns';
import { type Mapping, parametersOf } from './import-mapping';
import { LoadMapping, ReadingOptions, SaveMapping } from './import-options';
import { ImportReport } from './import-report';

/** The form's fields are named as the route's parameters are. */
function sendFile({ form, mapping }: { form: FormData; mapping: Mapping }): Promise<ImportRecord> {
  const file = form.get('file') as File;
  const query = new URLSearchParams([['name', file.name.slice(0, 64)], ...parametersOf(mapping)]);
  for (const [name, value] of form) if (typeof value === 'string' && value !== '') query.append(name, value);
  return upload(`/v1/imports?${query.toString()}`, file);
}

/** The form is tall enough to hide the result. */
const bringIntoView = (result: HTMLElement | null): void => result?.scrollIntoView({ block: 'center' });

export const ImportPage = () => (useSession().hasVenue ? <Importing /> : <FirstSteps />);

function Importing() {
  const [{ shown }, change] = useFilters();
  const [table, setTable] = useState<FoundColumns>({ headers: [] });
  const [asked, setAsked] = useState<UnknownValues[]>([]);
  const [mapping, setMapping] = useState<Mapping>({});
  const [triedId, setTried] = useState<string>();
  const trial = api.useQuery(
    'get',
    '/v1/imports/{importId}',
    { params: { path: { importId: triedId ?? '' } } },
    { enabled: triedId !== undefined },
  );
  // Only a dry run that went through opens the way to the import.
  const isTried = triedId !== undefined && trial.data?.state === 'done';
  const sending = useMutation({
    mutationFn: sendFile,
    onMutate: () => {
      setTried(undefined);
      change({ shown: undefined });
    },
    onSuccess: (record) => {
      setTable(record);
      setTried(record.dryRun ? record.importId : undefined);
      change({ shown: record.importId });
    },
    onError: (error, { form }) => {
      const { headers, unknown } = error instanceof ApiError ? error.problem : {};
      if (headers)
        setTable({ headers, kind: (optionalText(form, 'as') as FoundColumns['kind']) ?? table.kind });
      if (unknown) setAsked([...asked, unknown]);
    },
  });
  const editing = {
    mapping,
    onChange: (changed: Mapping) => {
      setMapping(changed);
      setTried(undefined);
    },
  };
  const hasColumns = [table.headers, mapping.column, mapping.ignore].some((list) => list?.length);

  return (
    <>
      <Panel title="Trade file or order log">
        <form
          className="padded stack"
          onChange={() => setTried(undefined)}
          onSubmit={(event) => {
            event.preventDefault();
            sending.mutate({ form: new FormData(event.currentTarget, event.nativeEvent.submitter), mapping });
          }}
        >
          <Field
            label="File"
            hint="CSV, TSV, xlsx, JSON Lines, a FIX log, Databento or LOBSTER. Importing a file twice changes nothing."
          >
            <input
              type="file"
              name="file"
              required
              onClick={({ currentTarget }) => (currentTarget.value = '')}
            />
          </Field>
          <LoadMapping onChange={editing.onChange} />
          <ReadingOptions {...editing} />
          {hasColumns && <ColumnMapping {...table} {...editing} />}
          <ValueMapping asked={asked} {...editing} />
          <Failure error={sending.error} />
          <div className="row">
            <button
              name="dryRun"
              value="true"
              className={isTried ? undefined : 'primary'}
              disabled={sending.isPending}
            >
              Dry run
            </button>
            <button className={isTried ? 'primary' : undefined} disabled={!isTried || sending.isPending}>
              Import
            </button>
            <SaveMapping mapping={mapping} />
            <span className="quiet" role="status">
              {sending.isPending
                ? 'Uploading…'
                : !isTried && 'A dry run comes first: it checks every row and imports nothing.'}
            </span>
          </div>
        </form>
      </Panel>
      {shown && (
        <div key={shown} ref={bringIntoView}>
          <ImportReport importId={shown} />
        </div>
      )}
      <Uploads />
    </>
  );
}

function Uploads() {
  const [{ cursor, shown }, change] = useFilters();
  const uploads = api.useQuery('get', '/v1/imports', { params: { query: { cursor, limit: 20 } } });
  return (
    <Panel title="Uploads">
      <Loaded query={uploads}>
        {({ items, next }) => (
          <>
            <Table
              label="Uploads"
              rows={items}
              keyOf={({ importId }) => importId}
              empty="Nothing has been uploaded yet."
              rowProps={({ importId }) => ({ 'aria-current': importId === shown || undefined })}
              columns={[
                { title: 'Time', cell: ({ at }) => <Time at={at} /> },
                {
                  title: 'File',
                  cell: ({ importId, name }) => (
                    <button className="link" onClick={() => change({ shown: importId, cursor })}>
                      {name ?? importId}
                    </button>
                  ),
                },
                { title: 'By', cell: ({ actor }) => actor },
                {
                  title: 'State',
                  kind: 'wide',
                  cell: ({ state, dryRun }) => (
                    <>
                      <Badge value={state} /> {dryRun && <Badge value="dry-run" />}
                    </>
                  ),
                },
                { title: 'Source', cell: ({ source }) => source },
                { title: 'Read', figure: ({ trades }) => trades },
                { title: 'Bad rows', figure: ({ badRows }) => badRows },
                { title: 'Imported', figure: ({ imported }) => imported },
              ]}
            />
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
