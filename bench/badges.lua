-- For wrk: asks for the badge of a random site, and ends with the requests a second and the bytes of each.
local requests = {}

function init(args)
  for index = 1, tonumber(args[1]) do
    requests[index] = wrk.format('GET', ('/badge/s%d.localhost:%s.svg'):format(index - 1, args[2]))
  end
end

function request()
  return requests[math.random(#requests)]
end

function done(summary)
  print(('[%f, %f]'):format(summary.requests / summary.duration * 1e6, summary.bytes / summary.requests))
end
