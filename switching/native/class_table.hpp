// HT-classes in memory, numbered as they come, and the switching classes that they fall into.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "switching/native/classifier.hpp"

namespace gramsolve::switching {

using ClassId = std::int32_t;
constexpr ClassId kNoClass = -1;

// Switches lead from the form of `first` to that of `second`, or to its transpose if `twisted`.
struct Link {
  ClassId first;
  ClassId second;
  bool twisted;
};

class ClassTable {
 public:
  struct Record {
    const char* bytes;
    // The class in whose switches this one was found, and how many switches lead to it.
    ClassId parent;
    std::int32_t depth;
    // A union–find forest. Each tree is an ST-class, and its root is the earliest member.
    ClassId leader;
    std::int32_t group;
    std::uint16_t order;
    bool self_dual : 1;
    bool switched : 1;
    bool twisted_to_parent : 1;
    bool twisted_to_leader : 1;
    // On a root: switches alone lead from a member to its transpose.
    bool reaches_transpose : 1;
  };

  // What a store needs, besides the new records, to catch up with the table.
  struct Changes {
    std::vector<ClassId> switched;
    std::vector<Link> links;
  };

  ClassTable() = default;
  ClassTable(const ClassTable&) = delete;

  ClassId size() const { return static_cast<ClassId>(records_.size()); }
  const Record& operator[](ClassId id) const { return records_.at(id); }
  Packed form(ClassId id) const {
    const Record& record = (*this)[id];
    return {record.order, {record.bytes, packed_size(record.order)}};
  }
  // The factors of each group order that `Record::group` can name; 0 is the trivial group.
  const std::vector<std::vector<int>>& groups() const { return groups_; }
  ClassId unswitched() const { return size() - switched_count_; }
  Changes take_changes() { return std::exchange(changes_, {}); }

  // The hash only finds candidates: forms are compared in full.
  ClassId find(Packed wanted) const {
    const std::uint32_t hash = hash_of(wanted);
    for (std::size_t at = hash;; ++at) {
      const Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.id == kNoClass) return kNoClass;
      if (slot.hash != hash) continue;
      const Packed known = form(slot.id);
      if (known.order == wanted.order && known.bytes == wanted.bytes) return slot.id;
    }
  }

  void prefetch(Packed wanted) const {
    __builtin_prefetch(&slots_[hash_of(wanted) & (slots_.size() - 1)]);
  }

  // The form must be new.
  ClassId insert(Packed canonical, const Sightings::Sighting& sighting) {
    const ClassId id = size();
    if (3 * records_.size() >= 2 * slots_.size()) grow_index();
    records_.push_back({keep(canonical.bytes), kNoClass, 0, id, group_index(sighting.group_factors),
                        static_cast<std::uint16_t>(canonical.order), sighting.self_dual, false,
                        false, false, sighting.self_dual});
    place({hash_of(canonical), id});
    return id;
  }

  // Records that `link.second`, which is new, was found by a switch of `link.first`.
  void set_parent(Link link) {
    Record& child = records_.at(link.second);
    child.depth = records_.at(link.first).depth + 1;
    child.parent = link.first;
    child.twisted_to_parent = link.twisted;
    unite(link);
  }

  void join(Link link) {
    if (unite(link)) changes_.links.push_back(link);
  }

  void mark_switched(ClassId id) {
    Record& record = records_.at(id);
    if (record.switched) return;
    record.switched = true;
    ++switched_count_;
    changes_.switched.push_back(id);
  }

  // The earliest classes whose switches have not all been followed.
  std::vector<ClassId> next_unswitched(std::size_t limit) {
    while (cursor_ < size() && records_[cursor_].switched) ++cursor_;
    std::vector<ClassId> ids;
    for (ClassId id = cursor_; id < size() && ids.size() < limit; ++id) {
      if (!records_[id].switched) ids.push_back(id);
    }
    return ids;
  }

  // The earliest member of the ST-class, and whether switches lead to its transpose.
  std::pair<ClassId, bool> root_of(ClassId id) {
    bool twisted = false;
    for (Record* record = &records_.at(id); record->leader != id; record = &records_[id]) {
      const Record& leader = records_[record->leader];
      record->twisted_to_leader = record->twisted_to_leader != leader.twisted_to_leader;
      id = record->leader = leader.leader;
      twisted ^= record->twisted_to_leader;
    }
    return {id, twisted};
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    ClassId id = kNoClass;
  };

  static constexpr std::size_t kBlockBytes = 1 << 20;

  static std::uint32_t hash_of(Packed canonical) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>()(canonical.bytes));
  }

  // Whether the link says anything new.
  bool unite(Link link) {
    const auto [a, twisted_a] = root_of(link.first);
    const auto [b, twisted_b] = root_of(link.second);
    const bool twisted = link.twisted ^ twisted_a ^ twisted_b;
    Record &root = records_[std::min(a, b)], &other = records_[std::max(a, b)];
    if (a == b) {
      if (!twisted || root.reaches_transpose) return false;
      root.reaches_transpose = true;
      return true;
    }
    other.leader = std::min(a, b);
    other.twisted_to_leader = twisted;
    root.reaches_transpose = root.reaches_transpose || other.reaches_transpose;
    return true;
  }

  void place(Slot slot) {
    std::size_t at = slot.hash;
    while (slots_[at & (slots_.size() - 1)].id != kNoClass) ++at;
    slots_[at & (slots_.size() - 1)] = slot;
  }

  void grow_index() {
    const auto old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    for (Slot slot : old) {
      if (slot.id != kNoClass) place(slot);
    }
  }

  // Blocks never move, so the table grows without copying its forms.
  const char* keep(std::string_view bytes) {
    if (blocks_.empty() || blocks_.back().size() + bytes.size() > kBlockBytes) {
      blocks_.emplace_back().reserve(kBlockBytes);
    }
    std::vector<char>& block = blocks_.back();
    return &*block.insert(block.end(), bytes.begin(), bytes.end());
  }

  std::int32_t group_index(const std::vector<int>& factors) {
    if (factors.empty()) return 0;
    const auto [entry, is_new] = group_indices_.try_emplace(factors, groups_.size());
    if (is_new) groups_.push_back(factors);
    return entry->second;
  }

  std::deque<Record> records_;
  std::deque<std::vector<char>> blocks_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::vector<std::vector<int>> groups_ = std::vector<std::vector<int>>(1);
  std::map<std::vector<int>, std::int32_t> group_indices_;
  ClassId cursor_ = 0;
  ClassId switched_count_ = 0;
  Changes changes_;
};

}  // namespace gramsolve::switching
