import { callerIn, roleMapping } from '../../../libs/service-kit/src/access/claims.js';

const read = (claims, settings) =>
  callerIn(
    { sub: 'u1', ...claims },
    { nameClaim: 'sub', roleClaim: 'roles', memberClaim: 'firm', ...settings },
  );
const groups = {
  roleClaim: 'groups',
  roles: roleMapping.parse('analyst=CN=Watch,DC=x; operator = Ops Team;'),
};

test.each([
  [{ roles: ['reader', 'analyst'] }, {}, { role: 'analyst' }],
  [{ roles: ['analyst', 'supervisor'] }, {}, { role: 'supervisor' }],
  [{ realm_access: { roles: ['operator'] } }, { roleClaim: 'realm_access.roles' }, { role: 'operator' }],
  [{ 'https://x.example/roles': 'analyst' }, { roleClaim: 'https://x.example/roles' }, { role: 'analyst' }],
  [{ access: { 'a.b': { roles: ['analyst'] } } }, { roleClaim: 'access.a.b.roles' }, { role: 'analyst' }],
  [{ groups: ['supervisor', 'CN=Watch,DC=x'] }, groups, { role: 'analyst' }],
  [{ groups: ['Ops Team'] }, groups, { role: 'operator' }],
  [{ roles: 'member', firm: ['AAA'] }, {}, { role: 'member', member: 'AAA' }],
  [
    { roles: 'analyst', upn: 'ada@x.example' },
    { nameClaim: 'upn' },
    { role: 'analyst', name: 'ada@x.example' },
  ],
])('the claims %j name a caller', (claims, settings, caller) => {
  expect(read(claims, settings)).toEqual({ value: { name: 'u1', ...caller } });
});

test.each([
  [{ roles: ['admin'] }, {}, 'its claim "roles" gives no role'],
  [{ groups: ['supervisor'] }, groups, 'its claim "groups" gives no role'],
  [{ roles: ['member', 'analyst'], firm: 'AAA' }, {}, 'the roles member and analyst'],
  [{ roles: 'member', firm: ['AAA', 'BBB'] }, {}, 'must name one member'],
  [{ roles: 'analyst' }, { nameClaim: 'upn' }, 'lacks the claim "upn"'],
])('the claims %j are refused', (claims, settings, problem) => {
  expect(read(claims, settings)).toEqual({ problem: expect.stringContaining(problem) });
});

test.each(['Watch', 'admin=Watch', 'analyst='])('%s is no mapping of groups', (text) => {
  expect(roleMapping.safeParse(text).success).toBe(false);
});
