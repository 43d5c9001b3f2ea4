-- A Wireshark dissector for Driftcast's frames (docs/wire.md), bare or in their envelope. See docs/logs.md.
-- It is one file so that installing it is one copy, and it keeps to what Lua 5.2, 5.3 and 5.4 share.
-- It marks as malformed what an agent would refuse to decode. It has no key, so it does not check an envelope's tag.

local DEFAULT_PORT, AIR_FORMAT, MAX_FRAME_BYTES, MAX_NESTING = 47474, 1, 1420, 6
local ENVELOPE_MAGIC, ENVELOPE_FORMAT, HEADER_BYTES, TAG_BYTES = 0xc1, 1, 29, 16
local ENVELOPE_TYPES = { [0] = "broadcast", "unicast", "challenge", "response", "greeting", "name" }
local ENCRYPTED_FORMAT, ENCRYPTED_OVERHEAD = 2, 51
local MODES = { "flooding", "selective", "scanning", "perfect", "ring" }

local FLOODED, ROUTED = "lastHop origin serial attempt maxHops relays ", "route hop serial "
local LOCAL, ITEM = "from serial ", "name version size hash validFor? "
-- By kind code: the kind, then its fields in order. Those with a question mark may be nil, and those with a plus
-- were appended, so that older senders leave them out.
local MESSAGES = {
  { "query", FLOODED .. "name version mode target? sector? position?" },
  { "reply", ROUTED .. "attempt " .. ITEM .. "data" },
  { "offer", ROUTED .. "attempt " .. ITEM .. "listing+ dating+" },
  { "fetch", ROUTED .. "name version round isLoad chunks more+ tag+ took+" },
  { "chunk", ROUTED .. "name version round index left data" },
  { "probe", LOCAL .. ITEM .. "listing+ spare+ dating+" },
  { "volunteer", LOCAL .. "name version holds+ turns+" },
  { "handover", LOCAL .. ITEM .. "copy marked data? spare+ reserve+ onward+ storeFor+ load+" },
  { "verdict", LOCAL .. "name version verdict" },
  { "notice", FLOODED .. ITEM .. "listing+ dating+" },
  { "wait", ROUTED .. "round place" },
  { "cancel", ROUTED },
  { "piece", ROUTED .. "round quarter left data check+" },
  { "digest", LOCAL .. "sum count entries" },
  { "browse", LOCAL .. "depth index skip?" },
  { "branches", LOCAL .. "sums counts" },
  { "entries", LOCAL .. "entries isLast" },
  { "roll", FLOODED .. "publishers" },
  { "keeping", ROUTED .. "tags" },
  { "dismiss", ROUTED .. "tags" },
  { "invite", LOCAL .. ITEM .. "invited listing+ dating+" },
  { "call", FLOODED .. "name forDemand span" },
  { "echo", ROUTED },
}

local function decimal(number) return string.format("%.0f", number) end
local function isCopyId(text)
  local node, serial = text:match("^(%d+)%-(%d+)$")
  return node ~= nil and #node <= 10 and #serial <= 10
end
local function isVerdict(text) return text == "confirm" or text == "refuse" or text == "taking" end

-- A rule is a Wireshark type and bounds on the value or its length. `count` bounds a list; `parts` names a tuple's.
local ID, NATURAL, FLAG = { "uint32", 0, 2 ^ 32 - 1 }, { "uint64", 0, 2 ^ 53 - 1 }, { "bool" }
local RULES = {
  origin = ID, serial = ID, from = ID, target = ID, round = ID, tag = ID, took = ID, count = ID, skip = ID,
  turns = ID, load = ID, version = NATURAL, validFor = NATURAL, storeFor = NATURAL, span = NATURAL,
  lastHop = FLAG, isLoad = FLAG, marked = FLAG, holds = FLAG, spare = FLAG, isLast = FLAG, forDemand = FLAG,
  maxHops = { "uint32", 1, 32 }, hop = { "uint32", 1, 32 }, attempt = { "uint32", 0, 65535 },
  size = { "uint64", 0, 2 ^ 32 }, index = { "uint32", 0, 2 ^ 22 - 1 }, left = { "uint32", 0, 63 },
  quarter = { "uint32", 0, 2 ^ 24 - 1 }, place = { "uint32", 0, 65535 }, reserve = { "uint32", 0, 65535 },
  mode = { "uint32", 0, 127, names = MODES },
  relays = { "uint32", 0, 2 ^ 32 - 1, count = { 0, 31 } },
  route = { "uint32", 0, 2 ^ 32 - 1, count = { 2, 33 } },
  chunks = { "uint32", 0, 2 ^ 22 - 1, count = { 1, 64 } },
  more = { "uint32", 0, 65535, count = { 0, 192 } },
  sector = { "int64", -1e11, 1e11, count = { 4, 4 }, parts = { "x", "y", "start", "width" } },
  position = { "int64", -1e11, 1e11, count = { 2, 2 }, parts = { "x", "y" } },
  name = { "string", 1, 120 },
  copy = { "string", 3, 21, test = isCopyId }, verdict = { "string", 6, 7, test = isVerdict },
  hash = { "bytes", 32, 32 }, data = { "bytes", 0, 1024 }, check = { "bytes", 16, 16 },
  depth = { "uint32", 0, 3 }, sum = { "bytes", 8, 8 }, sums = { "bytes", 128, 128 }, tags = { "bytes", 0, 1024 },
  listing = { "uint32", 0, 2 ^ 32 - 1, count = { 4, 12 } },
  dating = { "uint64", 0, 2 ^ 53 - 1, count = { 2, 4 } },
  counts = { "uint32", 0, 2 ^ 32 - 1, count = { 16, 16 } },
  invited = { "uint32", 0, 2 ^ 32 - 1, count = { 1, 32 } },
  onward = { "uint32", 0, 2 ^ 32 - 1, count = { 0, 16 } },
  publishers = { "uint32", 0, 2 ^ 32 - 1, count = { 1, 64 } },
}
-- The parts of a catalogue's entry, each under the rule of its name. A withdrawal's hash is nil, and the last
-- part may be missing.
local ENTRY_PARTS, MAX_ENTRIES = { "name", "version", "size", "hash", "listing", "dating" }, 64
-- Where one kind has a rule of its own for a field.
local OWN_RULES = { piece = { data = { "bytes", 1, 1280 } }, browse = { index = { "uint32", 0, 4095 } } }
-- What is not in a message's list of fields: its header, what is derived from it, and the envelope.
local OTHER_FIELDS = {
  format = "uint32", kind = "string", request = "string", transfer = "string",
  sender = "uint32", receiver = "uint32", hops = "uint32",
  ["envelope.format"] = "uint8", ["envelope.type"] = "string", ["envelope.from"] = "uint32",
  ["envelope.to"] = "uint32", ["envelope.session"] = "bytes", ["envelope.counter"] = "uint64",
  ["envelope.clock"] = "uint64", ["envelope.nonce"] = "bytes", ["envelope.tag"] = "bytes",
  ["envelope.name"] = "string", ["envelope.salt"] = "bytes",
}

local driftcast = Proto("driftcast", "Driftcast")
local fields, registered = {}, {}
local function declare(name, fieldType, names)
  fields[name] = ProtoField[fieldType]("driftcast." .. name, name, names and base.DEC, names)
  registered[#registered + 1] = fields[name]
end
for name, fieldType in pairs(OTHER_FIELDS) do declare(name, fieldType) end
for name, rule in pairs(RULES) do
  if not rule.parts then declare(name, rule[1], rule.names) end
  for _, part in ipairs(rule.parts or {}) do declare(name .. "." .. part, rule[1]) end
end
for _, part in ipairs(ENTRY_PARTS) do declare("entries." .. part, RULES[part][1]) end
driftcast.fields = registered

local group, severity = expert.group, expert.severity
local MALFORMED = ProtoExpert.new("driftcast.malformed", "An agent would refuse this", group.MALFORMED, severity.ERROR)
local CUT = ProtoExpert.new("driftcast.cut", "The capture holds only part of this", group.UNDECODED, severity.WARN)
local EXTRA = ProtoExpert.new("driftcast.extra", "Values after the last known field", group.UNDECODED, severity.NOTE)
driftcast.experts = { MALFORMED, CUT, EXTRA }

-- Faults of the input are thrown as tables, which tells them from faults of this script.
local function refuse(reason) error({ expert = MALFORMED, reason = reason }) end

-- A reader is a buffer, an offset `at`, and the `limit` where its bytes end in the datagram as it was sent.
local function take(reader, length)
  local at = reader.at
  if at + length > reader.limit then refuse("the frame ends too soon") end
  if at + length > reader.tvb:len() then error({ expert = CUT, reason = "cut short by the capture" }) end
  reader.at = at + length
  return reader.tvb(at, length)
end

-- MessagePack, in the subset of src/wire/msgpack.ts. By first byte: a type, and the width of its value or length.
local WIDE_TYPES = {
  [0xc4] = { "bytes", 1 }, [0xc5] = { "bytes", 2 }, [0xca] = { "float", 4 }, [0xcb] = { "float", 8 },
  [0xcc] = { "uint", 1 }, [0xcd] = { "uint", 2 }, [0xce] = { "uint", 4 }, [0xcf] = { "uint64", 8 },
  [0xd0] = { "int", 1 }, [0xd1] = { "int", 2 }, [0xd2] = { "int", 4 }, [0xd3] = { "int64", 8 },
  [0xd9] = { "string", 1 }, [0xda] = { "string", 2 }, [0xdc] = { "array", 2 }, [0xde] = { "map", 2 },
}

-- Returns a type, and the value of a scalar or the length of anything else.
local function readHead(reader)
  local byte = take(reader, 1):uint()
  if byte < 0x80 then return "number", byte end
  if byte < 0x90 then return "map", byte - 0x80 end
  if byte < 0xa0 then return "array", byte - 0x90 end
  if byte < 0xc0 then return "string", byte - 0xa0 end
  if byte == 0xc0 then return "nil" end
  if byte == 0xc2 or byte == 0xc3 then return "bool", byte == 0xc3 end
  if byte >= 0xe0 then return "number", byte - 0x100 end
  local wide = WIDE_TYPES[byte] or refuse(string.format("MessagePack type 0x%02x is not allowed", byte))
  local name, range = wide[1], take(reader, wide[2])
  if name == "uint64" or name == "int64" then return "number", range[name](range):tonumber() end
  if name == "uint" or name == "int" or name == "float" then return "number", range[name](range) end
  return name, range:uint()
end

-- The well-formed sequences of more than one byte: no overlong forms, surrogates, or points past U+10FFFF.
local TAIL = "[\128-\191]"
local UTF8_SEQUENCES = {
  "[\194-\223]" .. TAIL, "\224[\160-\191]" .. TAIL, "[\225-\236\238\239]" .. TAIL:rep(2), "\237[\128-\159]" .. TAIL,
  "\240[\144-\191]" .. TAIL:rep(2), "[\241-\243]" .. TAIL:rep(3), "\244[\128-\143]" .. TAIL:rep(2),
}

local function isUtf8(bytes)
  for _, sequence in ipairs(UTF8_SEQUENCES) do bytes = bytes:gsub(sequence, ".") end
  return not bytes:find("[\128-\255]")
end

-- Returns { type, value, range }. The range of a string or of bytes leaves out their head.
local function readValue(reader, depth)
  local start = reader.at
  local valueType, value = readHead(reader)
  if valueType == "string" or valueType == "bytes" then
    local range = take(reader, value)
    local text = valueType == "string" and value > 0 and range:string(ENC_UTF_8) or ""
    if valueType == "string" and value > 0 and not isUtf8(range:bytes():raw()) then refuse("text is not UTF-8") end
    return { type = valueType, value = text, range = range }
  elseif valueType == "array" or valueType == "map" then
    if depth == MAX_NESTING then refuse("values nest too deeply") end
    local count = valueType == "map" and 2 * value or value
    value = {}
    for index = 1, count do value[index] = readValue(reader, depth + 1) end
  end
  return { type = valueType, value = value, range = reader.tvb(start, reader.at - start) }
end

local function obeys(entry, rule)
  local fieldType, low, high, value = rule[1], rule[2], rule[3], entry.value
  if fieldType == "bool" then return entry.type == "bool" end
  if fieldType == "string" or fieldType == "bytes" then
    local length = entry.range:len()
    return entry.type == fieldType and length >= low and length <= high and (not rule.test or rule.test(value))
  end
  return entry.type == "number" and value >= low and value <= high and value % 1 == 0
end

local function addScalar(tree, name, rule, entry)
  if not obeys(entry, rule) then refuse(name .. " has a wrong type or value") end
  local value = entry.type == "number" and math.floor(entry.value) or entry.value
  if rule[1] == "bytes" then tree:add(fields[name], entry.range)
  elseif rule[1] == "uint64" then tree:add(fields[name], entry.range, UInt64.new(value))
  elseif rule[1] == "int64" then tree:add(fields[name], entry.range, Int64.new(value))
  else tree:add(fields[name], entry.range, value) end
  return value
end

local function joined(numbers, separator)
  local words = {}
  for index, number in ipairs(numbers) do words[index] = decimal(number) end
  return table.concat(words, separator)
end

local function addByRule(tree, name, rule, entry)
  if not rule.count then return addScalar(tree, name, rule, entry) end
  if entry.type ~= "array" or #entry.value < rule.count[1] or #entry.value > rule.count[2] then
    refuse(name .. " is not a list of the right length")
  end
  local branch, values = tree:add(entry.range, name), {}
  for index, element in ipairs(entry.value) do
    values[index] = addScalar(branch, rule.parts and name .. "." .. rule.parts[index] or name, rule, element)
  end
  branch:append_text(": [" .. joined(values, ", ") .. "]")
  return values
end

local function addEntries(tree, list)
  if list.type ~= "array" or #list.value > MAX_ENTRIES then refuse("entries is not a list of the right length") end
  for _, entry in ipairs(list.value) do
    if entry.type ~= "array" or #entry.value < #ENTRY_PARTS - 1 then refuse("an entry lacks a part") end
    local branch = tree:add(entry.range, "entry")
    for index, part in ipairs(ENTRY_PARTS) do
      local value = entry.value[index]
      if value == nil then break
      elseif part == "hash" and value.type == "nil" then branch:append_text(", withdrawn")
      else addByRule(branch, "entries." .. part, RULES[part], value) end
    end
  end
  return #list.value
end

local function addField(tree, kind, name, entry)
  if name == "entries" then return addEntries(tree, entry) end
  return addByRule(tree, name, (OWN_RULES[kind] or {})[name] or RULES[name], entry)
end

local function checkConsistency(message)
  if message.depth and (message.index >= 16 ^ message.depth or (message.depth == 3 and not message.skip)) then
    refuse("depth, index and skip name no branch")
  end
  local route, visited = message.route, {}
  if route and message.hop >= #route then refuse("hop is beyond the route") end
  for _, node in ipairs(route or {}) do
    if visited[node] then refuse("the route visits a node twice") end
    visited[node] = true
  end
  local hops = message.relays and #message.relays + 1
  if hops and (hops > message.maxHops or message.lastHop ~= (hops == message.maxHops)) then
    refuse("relays, maxHops and lastHop disagree")
  end
end

-- The rules of src/protocol/ports/labels.ts, so that one id finds the same frames here and in the log.
local UNLABELLED = { digest = true, browse = true, branches = true, entries = true, dismiss = true }
local function derive(kind, message, receiver)
  local route, relays = message.route, message.relays
  local derived = { receiver = receiver, sender = message.from }
  local label, owner = "transfer", message.from
  if relays then
    derived.sender, derived.hops, owner = relays[#relays] or message.origin, #relays + 1, message.origin
    if kind == "query" then label = "request" end
  elseif route then
    derived.sender, derived.receiver = route[message.hop], route[message.hop + 1]
    label = (kind == "keeping" or kind == "echo") and "transfer" or "request"
    owner = (kind == "fetch" or kind == "cancel") and route[1] or route[#route]
  elseif kind == "volunteer" or kind == "verdict" then
    owner = receiver
  end
  if owner and not UNLABELLED[kind] then derived[label] = joined({ owner, message.serial }, "-") end
  return derived
end

local function summarise(kind, message, derived)
  local words = { kind }
  local function say(prefix, value)
    if value then words[#words + 1] = prefix .. (type(value) == "number" and decimal(value) or value) end
  end
  say("", derived.request or derived.transfer)
  say("", message.name and '"' .. message.name:gsub("[\1-\31\127]", "?") .. '"')
  say("", MODES[message.mode] or message.verdict)
  for name in ("attempt target round depth index quarter place copy count entries"):gmatch("%a+") do
    say(name .. "=", message[name])
  end
  say("hops=", derived.hops and joined({ derived.hops, message.maxHops }, "/"))
  say("route=", message.route and joined(message.route, ">"))
  return table.concat(words, " ")
end

-- Each field is shown as it is read, so a damaged frame shows all that precedes the damage.
local function dissectFrame(reader, tree, receiver)
  if reader.limit - reader.at > MAX_FRAME_BYTES then refuse("the frame is too long") end
  local headType, left = readHead(reader)
  if headType ~= "array" then refuse("the frame is not an array") end
  local function nextEntry(name)
    if left == 0 then refuse(name .. " is missing") end
    left = left - 1
    return readValue(reader, 1)
  end
  if addScalar(tree, "format", ID, nextEntry("format")) ~= AIR_FORMAT then refuse("unknown format") end
  local code = nextEntry("kind")
  local layout = MESSAGES[code.value] or refuse("unknown kind")
  local kind, message = layout[1], {}
  tree:add(fields.kind, code.range, kind)
  for name, mark in layout[2]:gmatch("(%a+)([?+]?)") do
    if mark == "+" and left == 0 then break end
    local entry = nextEntry(name)
    if entry.type == "nil" and mark == "?" then tree:add(entry.range, name .. ": nil")
    else message[name] = addField(tree, kind, name, entry) end
  end
  if left > 0 then tree:add_proto_expert_info(EXTRA) end
  for _ = 1, left do readValue(reader, 1) end
  if reader.at < reader.limit then refuse("bytes follow the array") end
  checkConsistency(message)
  local derived = derive(kind, message, receiver)
  for _, name in ipairs({ "request", "transfer", "sender", "receiver", "hops" }) do
    if derived[name] then tree:add(fields[name], code.range, derived[name]):set_generated() end
  end
  return summarise(kind, message, derived)
end

local function dissectEncrypted(reader, tree)
  if reader.limit < ENCRYPTED_OVERHEAD then refuse("the envelope is too short") end
  if reader.limit > ENCRYPTED_OVERHEAD + MAX_FRAME_BYTES then refuse("the envelope is too long") end
  local branch = tree:add(take(reader, 20), "envelope")
  branch:add(fields["envelope.format"], reader.tvb(1, 1))
  branch:add(fields["envelope.salt"], reader.tvb(2, 12))
  branch:add(fields["envelope.counter"], reader.tvb(14, 6))
  return "encrypted"
end

local function dissectEnvelope(reader, tree)
  local tvb, tagAt = reader.tvb, reader.limit - TAG_BYTES
  if tvb:len() > 1 and tvb(1, 1):uint() == ENCRYPTED_FORMAT then return dissectEncrypted(reader, tree) end
  if tagAt < HEADER_BYTES then refuse("the envelope is too short") end
  if tagAt > HEADER_BYTES + MAX_FRAME_BYTES then refuse("the envelope is too long") end
  local branch = tree:add(take(reader, HEADER_BYTES), "envelope")
  local function add(name, ...) branch:add(fields["envelope." .. name], ...) end
  add("format", tvb(1, 1))
  if tvb(1, 1):uint() ~= ENVELOPE_FORMAT then refuse("unknown envelope format") end
  local envelopeType = ENVELOPE_TYPES[tvb(2, 1):uint()] or refuse("unknown envelope type")
  local from, to = tvb(3, 4), tvb(7, 4)
  add("type", tvb(2, 1), envelopeType)
  add("from", from)
  add("to", to)
  add("session", tvb(11, 6))
  add("counter", tvb(17, 6))
  add("clock", tvb(23, 6))
  if tvb:len() == reader.limit then add("tag", tvb(tagAt, TAG_BYTES)) end
  reader.limit = tagAt
  if envelopeType == "broadcast" then return dissectFrame(reader, tree, nil) end
  if envelopeType == "unicast" then return dissectFrame(reader, tree, to:uint()) end
  add((envelopeType == "greeting" or envelopeType == "name") and "name" or "nonce", take(reader, tagAt - HEADER_BYTES))
  return envelopeType .. " " .. joined({ from:uint(), to:uint() }, ">")
end

-- Only the emulator sends bare frames, and its addresses spell the node's number (packets/addresses.ts).
local function emulatedNode(address)
  local high, middle, low = tostring(address):match("^10%.(%d%d?)%.(%d%d?)%.(%d%d?)$")
  return high and 10000 * tonumber(high) + 100 * tonumber(middle) + tonumber(low)
end

function driftcast.dissector(tvb, pinfo, root)
  local tree = root:add(driftcast, tvb())
  local reader = { tvb = tvb, at = 0, limit = tvb:reported_len() }
  local isRead, result = pcall(function()
    if tvb:len() > 0 and tvb(0, 1):uint() == ENVELOPE_MAGIC then return dissectEnvelope(reader, tree) end
    return dissectFrame(reader, tree, emulatedNode(pinfo.net_dst))
  end)
  if not isRead then
    if type(result) ~= "table" then error(result, 0) end
    tree:add_proto_expert_info(result.expert, result.reason)
    result = "[" .. result.reason .. "]"
  end
  tree:append_text(", " .. result)
  pinfo.cols.protocol:set("Driftcast")
  pinfo.cols.info:set(result)
  return tvb:len()
end

local udpPorts, port = DissectorTable.get("udp.port"), DEFAULT_PORT
driftcast.prefs.port = Pref.uint("UDP port", DEFAULT_PORT, "The agents' --port; 0 for none")
udpPorts:add_for_decode_as(driftcast)
udpPorts:add(port, driftcast)

function driftcast.prefs_changed()
  if driftcast.prefs.port == port then return end
  if port ~= 0 then udpPorts:remove(port, driftcast) end
  port = driftcast.prefs.port <= 65535 and driftcast.prefs.port or 0
  if port ~= 0 then udpPorts:add(port, driftcast) end
end
