#include "solvers/native/hunt.hpp"

namespace gramsolve {
namespace {

constexpr std::size_t kMostSites = 1000;
constexpr Work kProfileBudget = 1'000'000;
constexpr Work kPatience = 100'000;
// Plain dives find most things at once, and their designs are the more typical.
constexpr Work kPlainHeadStart = 20'000'000;

}  // namespace

Hunt::Hunt(const Shell& shell, std::vector<ProfileSearch> searches, Automorphisms automorphisms,
           Tools tools, Random& random, Found found)
    : shell_(shell),
      searches_(std::move(searches)),
      automorphisms_(automorphisms),
      meter_(tools.meter),
      random_(random),
      diver_(tools, random, std::move(found)) {}

void Hunt::step() {
  const Work start = meter_.spent();
  Work* account = &plain_work_;
  if (sites_.empty() || 8 * profile_work_ < plain_work_ + symmetric_work_) {
    account = &profile_work_;
    add_site();
  } else if (automorphisms_ == Automorphisms::kOnly ||
             (automorphisms_ == Automorphisms::kAuto &&
              symmetric_work_ + kPlainHeadStart < plain_work_)) {
    account = &symmetric_work_;
    dive_symmetrically();
  } else {
    dive_plainly();
  }
  meter_.charge(1000);
  *account += meter_.spent() - start;
}

void Hunt::add_site() {
  ProfileSearch& search = searches_[samples_ % searches_.size()];
  const Meter::Budget budget(meter_, kProfileBudget * luby(1 + samples_++ / searches_.size()));
  const auto profile = search.sample(random_, meter_);
  if (!profile) return;
  if (sites_.size() == kMostSites) sites_.pop_front();
  sites_.emplace_back(Plan(shell_, search, *profile));
  meter_.charge(10'000);
}

void Hunt::dive_plainly() {
  const Work scale = luby(++plain_dives_);
  const Meter::Budget budget(meter_, kDiveBudget * scale);
  diver_.dive(sites_[random_.below(sites_.size())], kPatience * scale);
}

void Hunt::dive_symmetrically() {
  auto plan = sites_[random_.below(sites_.size())].plan.with_automorphism(random_);
  if (!plan) return;
  Site site(std::move(*plan));
  const Work scale = luby(++symmetric_dives_);
  const Meter::Budget budget(meter_, kDiveBudget * scale);
  diver_.dive(site, kPatience * scale);
}

}  // namespace gramsolve
