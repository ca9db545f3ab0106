-- For wrk: posts the lines of a file in turn, and ends with one line of figures. Its arguments: FILE TOKEN
-- luacheck: globals init request done, read globals wrk
local prepared, sent = {}, 0

function init(arguments)
  wrk.headers["Content-Type"] = "application/json" -- luacheck: ignore 122
  wrk.headers["Authorization"] = "Bearer " .. arguments[2] -- luacheck: ignore 122
  for line in io.lines(arguments[1]) do
    table.insert(prepared, wrk.format("POST", nil, nil, line))
  end
end

function request()
  sent = sent + 1
  return prepared[sent % #prepared + 1]
end

function done(summary, latency)
  local failures = 0
  for _, count in pairs(summary.errors) do
    failures = failures + count
  end
  print(failures, summary.requests, summary.duration, latency:percentile(50), latency:percentile(99))
end
