const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { homedir } = require('node:os');
const { join } = require('node:path');

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'fairtape');

const works = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;

function pomOf(artifacts) {
  const dependencies = [...artifacts, 'org.slf4j:slf4j-simple:1.7.36'].map((artifact) => {
    const [group, name, version] = artifact.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version></dependency>`;
  });
  return `<project>
    <modelVersion>4.0.0</modelVersion>
    <groupId>fairtape</groupId><artifactId>tests</artifactId><version>1</version><packaging>pom</packaging>
    <dependencies>${dependencies.join('')}</dependencies>
  </project>`;
}

/** Java libraries, which Maven fetches once. Each artifact is `group:name:version`. */
class Jars {
  constructor(name, ...artifacts) {
    Object.assign(this, { name, artifacts, folder: join(CACHE, name) });
  }

  get areAvailable() {
    return works('java', '-version') && (fs.existsSync(this.folder) || works('mvn', '-version'));
  }

  /** The options of a small, quickly started JVM that has them. */
  javaOptions() {
    if (!fs.existsSync(this.folder)) this.fetch();
    const quick = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
    return [...quick, '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn', '-cp', join(this.folder, '*')];
  }

  fetch() {
    process.stderr.write(`\nFetching ${this.name} with Maven, once…\n`);
    const staging = `${this.folder}.${process.pid}`;
    fs.mkdirSync(staging, { recursive: true });
    try {
      fs.writeFileSync(join(staging, 'pom.xml'), pomOf(this.artifacts));
      execFileSync('mvn', ['-B', '-q', 'dependency:copy-dependencies', '-DoutputDirectory=jars'], {
        cwd: staging,
      });
      if (!fs.existsSync(this.folder)) fs.renameSync(join(staging, 'jars'), this.folder);
    } finally {
      fs.rmSync(staging, { recursive: true });
    }
  }
}

module.exports = { Jars, works };
