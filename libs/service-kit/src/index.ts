export {
  AdmitStrangers,
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  memberScope,
  ownMember,
  type Role,
  ROLES,
  STAFF,
} from './access/caller.js';
export { callerSchema } from './access/roles.js';
export { Tokens } from './access/tokens.js';
export { listAudit } from './audit/audit.api.js';
export { type Change, changesOf } from './audit/changes.js';
export type { BackOfficePlan } from './back-office/back-office.js';
export { Errand } from './back-office/errand.js';
export { runBackOffice } from './back-office/run-back-office.js';
export { Clock } from './clock.js';
export { Committed } from './committed.js';
export { forward } from './forwarding.js';
export { csvDownload, csvOfRows, csvText } from './http/csv.js';
export { inEither, listRoute, tableRoute } from './http/list-route.js';
export { Listed, listQuery, Returns, timeRange } from './http/listing.js';
export { notFound, Problem, sendProblem } from './http/problem.js';
export { rankedCursor, rankedList, type Ranking, requirePlainCursor } from './http/ranking.js';
export { ReadsNoTables } from './http/read-own-writes.js';
export { refusalsRoute } from './http/refusals.js';
export { type Asked, commandRoute, readRoute } from './http/route.js';
export { Platform } from './platform.js';
export { lastDayDue, venueTimeZone } from './sealing/calendar.js';
export { locationOf } from './sealing/settings.js';
export {
  type AnyService,
  databaseFor,
  type Need,
  type RunningServices,
  type ServiceDefinition,
  startServices,
} from './runtime.js';
export {
  readFrontDoorSettings,
  readSettings,
  readVariables,
  type Settings,
  wholeVariable,
} from './settings.js';
export { SubmitCommand, SubmitCommands, useCase } from './submit-command.js';
export { Health, type HealthReport, type Liveness } from './operations/health.js';
export { Metrics } from './operations/metrics.js';
export { fastifyOptions, listen } from './http/fastify-options.js';
export { acceptBodies } from './http/request-body.js';
export { createLog } from './log.js';
export { deadLetterRoutes } from './operations/dead-letters.api.js';
