import { expect, test } from 'vitest';
import { earlyRefusalOf, isPublicAddress, machineOf, refusalOf } from '../../src/net/address-guard.js';

test.each([
  '0.0.0.0',
  '10.1.2.3',
  '100.64.0.1',
  '100.100.100.200',
  '127.0.0.1',
  '127.255.255.254',
  '168.63.129.16',
  '169.254.169.254',
  '172.16.0.1',
  '172.31.255.255',
  '192.0.0.192',
  '192.0.2.1',
  '192.168.1.1',
  '198.18.0.1',
  '224.0.0.1',
  '240.0.0.1',
  '255.255.255.255',
  '::',
  '::1',
  '::7f00:1',
  '::ffff:127.0.0.1',
  '::ffff:a9fe:a9fe',
  '64:ff9b::a00:1',
  '64:ff9b:1::1',
  '2002:a00:1::',
  '2001::1',
  '2001:db8::1',
  'fd00:ec2::254',
  'fe80::1%eth0',
  'fec0::1',
  'ff02::1',
  '010.0.0.1',
  '134744072',
  'example.com',
  '',
])('%j is not a public address', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

test.each(['93.184.215.14', '172.32.0.1', '100.128.0.1', '2606:2800:21f:cb07::1'])(
  '%s is public',
  (address) => {
    expect(isPublicAddress(address)).toBe(true);
  },
);

test.each([
  'http://2130706433',
  'http://0x7f.1',
  'http://0177.0.0.1',
  'http://127.1',
  'http://127.0.0.1.',
  'http://0',
  'http://①②⑦.0.0.1',
  'http://%31%32%37.0.0.1',
  'http://[::ffff:7f00:1]',
  'http://LOCALHOST.',
  'http://app.localhost',
])('%s is refused however it is spelled', (url) => {
  expect(earlyRefusalOf(new URL(url), false)).toMatch(/not a public address/);
  expect(earlyRefusalOf(new URL(url), true)).toBeUndefined();
});

test('public addresses keep to the web ports even where private targets are allowed', () => {
  expect(refusalOf('93.184.215.14', 8443, false)).toBeUndefined();
  expect(refusalOf('93.184.215.14', 25, true)).toMatch(/80, 443, 8080, 8443/);
  expect(refusalOf('10.0.0.1', 25, true)).toBeUndefined();
  expect(earlyRefusalOf(new URL('https://site.example:25'), false)).toMatch(/ports/);
});

test('the addresses of one IPv6 network count as one machine', () => {
  expect(machineOf('2606:2800:21f:cb07::1')).toBe(machineOf('2606:2800:21f:cb07:ffff::2'));
  expect(machineOf('2606:2800:21f:cb07::1')).not.toBe(machineOf('2606:2800:21f:cb08::1'));
});
