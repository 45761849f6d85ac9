// The signature, the files and the seal. Each check adds to `found`: proved, wrong or open.

const ED25519_PREFIX = "302a300506032b6570032100";

// A public key in PEM is a fixed prefix and the key's 32 bytes.
function publicKeyIn(pem) {
  const body = /-----BEGIN PUBLIC KEY-----([\w+/=\s]+)-----END/.exec(pem)?.[1].replace(/\s/g, "") ?? "";
  const hex = /^[A-Za-z0-9+/]{59}=$/.test(body) ? hexOf(Uint8Array.from(atob(body), (c) => c.charCodeAt(0))) : "";
  if (!hex.startsWith(ED25519_PREFIX)) {
    throw new BeyondThisPage("The key's file is not a public Ed25519 key. Choose the file that ends in .pub.");
  }
  return hex.slice(ED25519_PREFIX.length);
}

async function fingerprint(key) {
  return (await sha256(fromHex(key))).slice(0, 16);
}

async function signatureHolds(signature, content) {
  if (!/^[0-9a-f]{64}$/.test(signature.public_key) || !/^[0-9a-f]{128}$/.test(signature.ed25519)) return false;
  let key;
  try {
    key = await crypto.subtle.importKey("raw", fromHex(signature.public_key), "Ed25519", false, ["verify"]);
  } catch (error) {
    if (error.name !== "NotSupportedError") return false;
    throw new BeyondThisPage("This browser cannot check Ed25519 signatures. Use a newer one.");
  }
  return crypto.subtle.verify("Ed25519", key, fromHex(signature.ed25519), content);
}

// True if the trusted key's holder signed exactly these bytes.
async function checkSignature(found, what, content, signature, trustedKey) {
  if (!signature) {
    if (trustedKey) found.wrong.push(`${what} is not signed, though you gave a key that it should be signed with.`);
    else found.open.push(`Who made ${what}. It is not signed, so anyone could have made or remade all of it.`);
    return false;
  }
  if (!(await signatureHolds(signature, content))) {
    found.wrong.push(`${what} does not match its signature: it was changed after it was signed.`);
    return false;
  }
  const signer = await fingerprint(signature.public_key);
  if (!trustedKey) {
    found.open.push(
      `Who made ${what}. It is signed by key ${signer}, but you gave no public key to hold that against.`,
    );
  } else if (trustedKey !== signature.public_key) {
    found.wrong.push(
      `${what} is signed by key ${signer}, not by the key that you gave, ${await fingerprint(trustedKey)}.`,
    );
  } else {
    found.proved.push(`${what} was signed by the holder of the key that you gave (${signer}), and is unchanged since.`);
  }
  return trustedKey === signature.public_key;
}

async function checkFiles(found, zip, manifest, progress) {
  const before = found.wrong.length;
  const listed = new Map(Object.entries(manifest.files));
  for (const name of zip.members.keys()) {
    if (!listed.has(name) && name !== "manifest.json" && name !== "signature.json") {
      found.wrong.push(`${name} was added: the manifest does not list it.`);
    }
  }
  for (const [name, about] of listed) {
    progress(`Hashing ${name}`);
    if (!zip.members.has(name)) {
      found.wrong.push(`${name} is missing.`);
    } else if (zip.members.get(name).size !== about.size || (await sha256(await zip.read(name))) !== about.sha256) {
      found.wrong.push(`${name} was altered: it does not have the hash in the manifest.`);
    } else if (name.startsWith("documents/") && !name.startsWith(`documents/${about.sha256}`)) {
      found.wrong.push(`${name} was altered: it does not have the hash that it is named by.`);
    }
  }
  if (found.wrong.length === before) {
    found.proved.push(
      `Each of the ${counted(listed.size, "file")} has the hash in the manifest. None was added or removed.`,
    );
  }
}

function withSortedKeys(value) {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const entries = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${withSortedKeys(value[key])}`);
  return `{${entries.join(",")}}`;
}

function sealIn(text) {
  let file;
  try {
    file = JSON.parse(text);
  } catch {}
  if (file?.seal?.format > 1) throw new BeyondThisPage("The seal has a newer format. Get a newer checker.");
  if (!file?.seal?.streams || !file.signature) throw new BeyondThisPage("The seal's file is not a seal.");
  return file;
}

// A whole chain that holds the sealed hash also holds everything before it.
function sealProblem(seal, stream, events) {
  const head = Object.hasOwn(seal.streams, stream) ? seal.streams[stream] : { version: 0 };
  if (head.version > events.length) {
    return `${stream} was cut short, or the seal is later than the package: the seal holds its event ${head.version}.`;
  }
  if (head.version && events[head.version - 1].hash !== head.hash) {
    return `${stream} was rewritten: event ${head.version} is not the one that was sealed.`;
  }
  if (events[head.version]?.position <= seal.position) {
    return `${stream} event ${head.version + 1} was backdated: the seal of position ${seal.position} lacks it.`;
  }
}
