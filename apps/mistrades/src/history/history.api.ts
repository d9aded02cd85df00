import { Controller, Get, Param, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ArrayContains, IsNull, Or } from 'typeorm';
import { id } from '#lib/contracts';
import type { Listing, Paging } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  Listed,
  listQuery,
  memberScope,
  Platform,
} from '#lib/service-kit';
import { visibleCase } from '../cases/visible-case.js';
import { history, type HistoryEntry, historyEntry, type HistoryRow } from './history.read-model.js';

const historyQuery = listQuery({});

class ListHistory extends Query<Listing<HistoryEntry>> {
  constructor(
    readonly caseId: string,
    readonly paging: Paging,
    readonly reader: string | undefined,
  ) {
    super();
  }
}

/** Of a step that it did not take itself, a member sees only the summary, and it never sees a supervisor's name. */
function viewOf(
  { at, step, actor, member, summary, details }: HistoryRow,
  reader: string | undefined,
): HistoryEntry {
  if (reader === undefined) return { at, step, actor, member, summary, details };
  return reader === member ? { at, step, member, summary, details } : { at, step, summary };
}

@QueryHandler(ListHistory)
export class ListHistoryHandler implements IQueryHandler<ListHistory> {
  constructor(private readonly platform: Platform) {}

  async execute({ caseId, paging, reader }: ListHistory): Promise<Listing<HistoryEntry>> {
    const { database } = this.platform;
    await visibleCase(database, caseId, reader);
    const concerns = reader === undefined ? undefined : Or(IsNull(), ArrayContains([reader]));
    return history.list(database, paging, { caseId, concerns }, (row) => viewOf(row, reader));
  }
}

@Controller('v1/mistrades')
export class HistoryController {
  constructor(private readonly queries: QueryBus) {}

  @Get(':caseId/history')
  @Allow(...EVERYONE)
  @Listed('Who did what in a case, and when', historyEntry)
  list(
    @Authenticated() caller: Caller,
    @Param('caseId', { schema: id }) caseId: string,
    @QueryString({ schema: historyQuery }) paging: Paging,
  ): Promise<Listing<HistoryEntry>> {
    return this.queries.execute(new ListHistory(caseId, paging, memberScope(caller)));
  }
}
