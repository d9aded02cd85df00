import type { ComponentType } from 'react';
import { AlertPage } from '../alerts/alert-page';
import { AlertQueue } from '../alerts/alert-queue';
import { StatisticsPage } from '../alerts/statistics-page';
import { VerdictsPage } from '../alerts/verdicts-page';
import type { Caller } from '../api/types';
import { AnnouncementsPage } from '../detectors/announcements-page';
import { DetectorsPage } from '../detectors/detectors-page';
import { InvestigationPage } from '../investigations/investigation-page';
import { InvestigationsPage } from '../investigations/investigations-page';
import { PositionsPage } from '../ledger/positions-page';
import { StatementPage } from '../ledger/statement-page';
import { TradePage } from '../ledger/trade-page';
import { TradesPage } from '../ledger/trades-page';
import { TrialBalancePage } from '../ledger/trial-balance-page';
import { MemberPage } from '../members/member-page';
import { MembersPage } from '../members/members-page';
import { CasePage } from '../mistrades/case-page';
import { DeskPage } from '../mistrades/desk-page';
import { DeadLettersPage } from '../operate/dead-letters-page';
import { SealedDaysPage } from '../operate/sealed-days-page';
import { WebhooksPage } from '../operate/webhooks-page';
import { OrderPage } from '../orders/order-page';
import { OrdersPage } from '../orders/orders-page';
import { OverviewPage } from '../overview/overview-page';
import { AuditPage } from '../records/audit-page';
import { OrderRecordsPage } from '../records/order-records-page';
import { RatiosPage } from '../records/ratios-page';
import { ApiReference } from '../reference/api-reference';
import { ReplayPage } from '../replay/replay-page';
import { SourcesPage } from '../sources/sources-page';
import { ImportPage } from '../venue/import-page';
import { MarketsPage } from '../venue/markets-page';
import { ProductPage } from '../venue/product-page';
import { VenuePage } from '../venue/venue-page';

export const SECTIONS = ['Watch', 'Investigate', 'Report', 'Ledger', 'Venue', 'Operate'] as const;

interface Page {
  path: string;
  title: string;
  View: ComponentType;
  /** Only tidies the menu: the API decides who may do what. Left out, the page is for everyone. */
  roles?: Caller['role'][];
  /** The menu's heading, or for a page about one thing, the path of the list that it belongs to. */
  place: { section: (typeof SECTIONS)[number] } | { under: string };
}

const INVESTIGATORS: Caller['role'][] = ['analyst', 'supervisor'];
const STAFF: Caller['role'][] = [...INVESTIGATORS, 'operator'];

export const PAGES: Page[] = [
  { path: '', title: 'Overview', View: OverviewPage, place: { section: 'Watch' } },
  { path: 'alerts', title: 'Alerts', View: AlertQueue, roles: INVESTIGATORS, place: { section: 'Watch' } },
  { path: 'alert', title: 'Alert', View: AlertPage, roles: INVESTIGATORS, place: { under: 'alerts' } },
  {
    path: 'investigations',
    title: 'Investigations',
    View: InvestigationsPage,
    roles: INVESTIGATORS,
    place: { section: 'Watch' },
  },
  {
    path: 'investigation',
    title: 'Investigation',
    View: InvestigationPage,
    roles: INVESTIGATORS,
    place: { under: 'investigations' },
  },
  {
    path: 'statistics',
    title: 'Alert statistics',
    View: StatisticsPage,
    roles: INVESTIGATORS,
    place: { section: 'Report' },
  },
  {
    path: 'order-records',
    title: 'Order records',
    View: OrderRecordsPage,
    roles: STAFF,
    place: { section: 'Report' },
  },
  { path: 'ratios', title: 'Order-to-trade ratios', View: RatiosPage, place: { section: 'Report' } },
  { path: 'audit', title: 'Audit trail', View: AuditPage, roles: STAFF, place: { section: 'Report' } },
  { path: 'mistrades', title: 'Mistrade desk', View: DeskPage, place: { section: 'Watch' } },
  { path: 'case', title: 'Case', View: CasePage, place: { under: 'mistrades' } },
  {
    path: 'members',
    title: 'Members',
    View: MembersPage,
    roles: INVESTIGATORS,
    place: { section: 'Investigate' },
  },
  { path: 'member', title: 'Member', View: MemberPage, roles: INVESTIGATORS, place: { under: 'members' } },
  {
    path: 'replay',
    title: 'Market replay',
    View: ReplayPage,
    roles: STAFF,
    place: { section: 'Investigate' },
  },
  { path: 'trades', title: 'Trades', View: TradesPage, place: { section: 'Investigate' } },
  { path: 'trade', title: 'Trade', View: TradePage, place: { under: 'trades' } },
  { path: 'orders', title: 'Orders', View: OrdersPage, place: { section: 'Investigate' } },
  { path: 'order', title: 'Order', View: OrderPage, place: { under: 'orders' } },
  {
    path: 'verdicts',
    title: 'Crosses',
    View: VerdictsPage,
    roles: INVESTIGATORS,
    place: { section: 'Investigate' },
  },
  { path: 'positions', title: 'Positions', View: PositionsPage, place: { section: 'Ledger' } },
  { path: 'statement', title: 'Statement', View: StatementPage, place: { section: 'Ledger' } },
  {
    path: 'trial-balance',
    title: 'Trial balance',
    View: TrialBalancePage,
    roles: STAFF,
    place: { section: 'Ledger' },
  },
  { path: 'product', title: 'Product', View: ProductPage, place: { under: 'markets' } },
  { path: 'venue', title: 'Set-up', View: VenuePage, roles: ['operator'], place: { section: 'Venue' } },
  { path: 'markets', title: 'Markets', View: MarketsPage, place: { section: 'Venue' } },
  {
    path: 'detectors',
    title: 'Detectors',
    View: DetectorsPage,
    roles: INVESTIGATORS,
    place: { section: 'Venue' },
  },
  {
    path: 'announcements',
    title: 'Announcements',
    View: AnnouncementsPage,
    roles: INVESTIGATORS,
    place: { section: 'Venue' },
  },
  {
    path: 'sources',
    title: 'Sources',
    View: SourcesPage,
    roles: STAFF,
    place: { section: 'Operate' },
  },
  { path: 'import', title: 'Import', View: ImportPage, roles: ['operator'], place: { section: 'Operate' } },
  {
    path: 'sealed-days',
    title: 'Sealed days',
    View: SealedDaysPage,
    roles: STAFF,
    place: { section: 'Operate' },
  },
  {
    path: 'webhooks',
    title: 'Webhooks',
    View: WebhooksPage,
    roles: ['operator'],
    place: { section: 'Operate' },
  },
  {
    path: 'dead-letters',
    title: 'Dead letters',
    View: DeadLettersPage,
    roles: ['operator'],
    place: { section: 'Operate' },
  },
  { path: 'api', title: 'API reference', View: ApiReference, place: { section: 'Operate' } },
];
