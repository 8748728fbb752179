// Builds dist/ whenever npm installs or packs this folder.
const { execSync } = require('node:child_process');
const { existsSync, readdirSync, rmSync } = require('node:fs');

const run = (command) => execSync(command, { stdio: 'inherit' });

// Asked to install a git URL globally, npm prepares its clone with --global still on. It installs no
// compiler there, and without --install-links it leaves a link to the clone, which it then deletes.
if (process.env.npm_config_global === 'true' && !existsSync('node_modules/typescript')) {
  if (process.env.npm_config_install_links !== 'true') {
    console.error('To install SaltedHashed globally from git, add --install-links to the command.');
    process.exit(1);
  }
  run('npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund');
}
run('npm run build');

// tsc never deletes, so a clone that has been updated would pack what it built from files that are gone.
for (const file of readdirSync('dist', { recursive: true })) {
  const source = `src/${file.replace(/\.(js|d\.ts)$/, '.ts')}`;
  if (!existsSync(source)) rmSync(`dist/${file}`, { recursive: true, force: true });
}
