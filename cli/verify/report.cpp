#include "cli/verify/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "engine/text/text.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

using Json = nlohmann::ordered_json;

bool failed(const SceneReport& report) { return report.verdict.wrong > 0; }
bool inconclusive(const SceneReport& report) { return !failed(report) && report.verdict.too_few(); }

const char* outcome_of(std::span<const SceneReport> reports) {
  if (std::any_of(reports.begin(), reports.end(), failed)) return "failed";
  return std::any_of(reports.begin(), reports.end(), inconclusive) ? "inconclusive" : "passed";
}

std::string tally(const SceneReport& report) {
  const Verdict& verdict = report.verdict;
  const std::string text = fmt::format("{} right, {} wrong, {} chaotic", verdict.right, verdict.wrong, verdict.chaotic);
  return inconclusive(report) ? text + "; too few probes could be judged to say that the counts are right" : text;
}

std::string worst_text(const SceneReport& report) {
  if (report.verdict.judged() == 0) return "no displacement was measured";
  const WorstProbe& worst = report.verdict.worst;
  return fmt::format("worst displacement {:.3g} pixels (tolerance {}) at ({}, {}): {:.12g} where MPFR gives {:.12g}",
                     worst.displacement, report.scene.iteration.tolerance, worst.pixel.x, worst.pixel.y, worst.value,
                     worst.truth);
}

// Infinities and NaN become null.
Json json_of(const SceneReport& report) {
  const Verdict& verdict = report.verdict;
  const Json worst = {{"x", verdict.worst.pixel.x},
                      {"y", verdict.worst.pixel.y},
                      {"displacement", verdict.worst.displacement},
                      {"value", verdict.worst.value},
                      {"truth", verdict.worst.truth}};
  return {{"scene", report.name},
          {"verdict", outcome_of({&report, 1})},
          {"right", verdict.right},
          {"wrong", verdict.wrong},
          {"chaotic", verdict.chaotic},
          {"worst", verdict.judged() > 0 ? worst : Json()},
          {"width", report.scene.image.width},
          {"height", report.scene.image.height},
          {"limit", report.scene.iteration.limit.value_or(0)},
          {"tolerance", report.scene.iteration.tolerance},
          {"arithmetic", report.arithmetic ? Json(name_of(*report.arithmetic)) : Json()}};
}

// Bytes that are not UTF-8 become U+FFFD.
std::string dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace); }

// XML admits neither control characters nor U+FFFE and U+FFFF, even escaped.
std::string xml_text(const std::string& bytes) {
  std::string text;
  for (const char c : Json::parse(dump(printable(bytes))).get<std::string>()) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      text += fmt::format("&#{};", int{c});
    } else {
      text += c;
    }
    if (text.ends_with("\xef\xbf\xbe") || text.ends_with("\xef\xbf\xbf")) text.back() = '\xbd';
  }
  return text;
}

std::string junit_case(const SceneReport& report) {
  const std::string words = xml_text(tally(report) + "; " + worst_text(report));
  std::string text = fmt::format("    <testcase classname=\"hadal.verify\" name=\"{}\">\n", xml_text(report.name));
  if (failed(report)) text += fmt::format("      <failure message=\"{}\"/>\n", words);
  if (inconclusive(report)) text += fmt::format("      <skipped message=\"{}\"/>\n", words);
  return text + fmt::format("      <system-out>{}</system-out>\n    </testcase>\n", words);
}

}  // namespace

Verdict total_of(std::span<const SceneReport> reports) {
  Verdict total;
  for (const SceneReport& report : reports) {
    total.right += report.verdict.right;
    total.wrong += report.verdict.wrong;
    total.chaotic += report.verdict.chaotic;
  }
  return total;
}

std::string text_report(const SceneReport& report) {
  const Scene& scene = report.scene;
  return fmt::format("{}: {}: {}\n  {}x{}, limit {}, {}\n  {}\n", printable(report.name), outcome_of({&report, 1}),
                     tally(report), scene.image.width, scene.image.height, scene.iteration.limit.value_or(0),
                     report.arithmetic ? name_of(*report.arithmetic) : "counts from a file", worst_text(report));
}

std::string json_report(std::span<const SceneReport> reports) {
  const Verdict total = total_of(reports);
  Json scenes = Json::array();
  for (const SceneReport& report : reports) scenes.push_back(json_of(report));
  return dump({{"verdict", outcome_of(reports)},
               {"right", total.right},
               {"wrong", total.wrong},
               {"chaotic", total.chaotic},
               {"scenes", scenes}}) +
         '\n';
}

std::string junit_report(std::span<const SceneReport> reports) {
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      "  <testsuite name=\"hadal verify\" tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\">\n",
      reports.size(), std::count_if(reports.begin(), reports.end(), failed),
      std::count_if(reports.begin(), reports.end(), inconclusive));
  for (const SceneReport& report : reports) text += junit_case(report);
  return text + "  </testsuite>\n</testsuites>\n";
}

}  // namespace hadal::detail
