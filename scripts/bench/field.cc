// The field job for ns-3: field NODES SECONDS MOVEMENTS SHADOWING PACKETS. Packets go straight to the Wi-Fi devices,
// with no IP stack. Prints the broadcasts sent and received, and the unicast attempts and deliveries.
#include <ns3/core-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/wifi-module.h>

#include <fstream>
#include <iostream>
#include <unordered_map>
#include <vector>

using namespace ns3;

constexpr double TX_POWER_DBM = 16;
constexpr double SENSITIVITY_DBM = -82;
constexpr double RANGE_METRES = 20;
constexpr double EXPONENT = 3;
constexpr double NAKAGAMI_M = 3;
// Over the -100.97 dBm of thermal noise in 20 MHz, this gives -94 dBm.
constexpr double NOISE_FIGURE_DB = 6.97;
// Both programs leave out a weaker signal.
constexpr double FLOOR_DBM = -101;
constexpr uint32_t UDP_AND_IP_BYTES = 28;
constexpr uint16_t BROADCAST_TYPE = 0x88b5;
constexpr uint16_t UNICAST_TYPE = 0x88b6;

struct Counts {
  uint64_t broadcastsSent = 0, broadcastsReceived = 0, unicastAttempts = 0, unicastsDelivered = 0;
};
static Counts counts;

// Each pair's static shadowing in dB, from a file with a row for each sender.
class Shadowing : public PropagationLossModel {
 public:
  Shadowing(const NodeContainer& nodes, const char* path) : size(nodes.GetN()), gainsDb(size * size) {
    std::ifstream file(path);
    for (double& gainDb : gainsDb) file >> gainDb;
    for (uint32_t node = 0; node < size; node++) ids[PeekPointer(nodes.Get(node)->GetObject<MobilityModel>())] = node;
  }

 private:
  double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override {
    return dbm + gainsDb[ids.at(PeekPointer(from)) * size + ids.at(PeekPointer(to))];
  }
  int64_t DoAssignStreams(int64_t) override { return 0; }

  uint32_t size;
  std::vector<double> gainsDb;
  std::unordered_map<const MobilityModel*, uint32_t> ids;
};

static Ptr<YansWifiChannel> makeChannel(const NodeContainer& nodes, const char* shadowingPath) {
  // The law holds from a hundredth of the range on, as in the emulator.
  auto distance = CreateObject<LogDistancePropagationLossModel>();
  distance->SetPathLossExponent(EXPONENT);
  distance->SetReference(RANGE_METRES / 100, TX_POWER_DBM - SENSITIVITY_DBM - 20 * EXPONENT);
  auto shadowing = CreateObject<Shadowing>(nodes, shadowingPath);
  auto fading = CreateObject<NakagamiPropagationLossModel>();
  for (const char* m : {"m0", "m1", "m2"}) fading->SetAttribute(m, DoubleValue(NAKAGAMI_M));
  distance->SetNext(shadowing);
  shadowing->SetNext(fading);
  auto channel = CreateObject<YansWifiChannel>();
  channel->SetPropagationLossModel(distance);
  channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
  return channel;
}

static NetDeviceContainer installRadios(const NodeContainer& nodes, Ptr<YansWifiChannel> channel) {
  YansWifiPhyHelper phy;
  phy.SetChannel(channel);
  phy.SetErrorRateModel("ns3::NistErrorRateModel");
  phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi", DoubleValue(FLOOR_DBM));
  phy.Set("TxPowerStart", DoubleValue(TX_POWER_DBM));
  phy.Set("TxPowerEnd", DoubleValue(TX_POWER_DBM));
  phy.Set("RxNoiseFigure", DoubleValue(NOISE_FIGURE_DB));
  phy.Set("RxSensitivity", DoubleValue(FLOOR_DBM));
  phy.Set("CcaSensitivity", DoubleValue(SENSITIVITY_DBM));
  phy.Set("CcaEdThreshold", DoubleValue(SENSITIVITY_DBM));
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(false));
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211g);
  wifi.SetRemoteStationManager("ns3::MinstrelWifiManager", "NonUnicastMode", StringValue("DsssRate1Mbps"));
  return wifi.Install(phy, mac, nodes);
}

static void countSent(Ptr<const Packet> frame, double) {
  WifiMacHeader header;
  frame->PeekHeader(header);
  if (header.IsData()) (header.GetAddr1().IsBroadcast() ? counts.broadcastsSent : counts.unicastAttempts)++;
}

static bool countReceived(Ptr<NetDevice>, Ptr<const Packet>, uint16_t type, const Address&) {
  (type == BROADCAST_TYPE ? counts.broadcastsReceived : counts.unicastsDelivered)++;
  return true;
}

// Each line is MICROSECONDS FROM TO BYTES, in order of time, with -1 for a broadcast. Only one is scheduled at a time.
static void offerNext(std::istream& packets, const NetDeviceContainer& devices) {
  int64_t at, from, to, bytes;
  if (!(packets >> at >> from >> to >> bytes)) return;
  Simulator::ScheduleWithContext(from, MicroSeconds(at) - Simulator::Now(), [=, &packets, &devices] {
    Ptr<NetDevice> device = devices.Get(from);
    Address address = to < 0 ? device->GetBroadcast() : devices.Get(to)->GetAddress();
    device->Send(Create<Packet>(bytes + UDP_AND_IP_BYTES), address, to < 0 ? BROADCAST_TYPE : UNICAST_TYPE);
    offerNext(packets, devices);
  });
}

int main(int argc, char** argv) {
  if (argc != 6) {
    std::cerr << "usage: field NODES SECONDS MOVEMENTS SHADOWING PACKETS\n";
    return 2;
  }
  NodeContainer nodes(std::stoul(argv[1]));
  Ns2MobilityHelper(argv[3]).Install();
  NetDeviceContainer devices = installRadios(nodes, makeChannel(nodes, argv[4]));
  for (uint32_t node = 0; node < devices.GetN(); node++) {
    auto device = DynamicCast<WifiNetDevice>(devices.Get(node));
    device->SetReceiveCallback(MakeCallback(countReceived));
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(countSent));
  }
  std::ifstream packets(argv[5]);
  offerNext(packets, devices);
  Simulator::Stop(Seconds(std::stod(argv[2])));
  Simulator::Run();
  std::cout << "counts " << counts.broadcastsSent << ' ' << counts.broadcastsReceived << ' ' << counts.unicastAttempts
            << ' ' << counts.unicastsDelivered << std::endl;
  // Taking the network apart is no part of the job.
  std::_Exit(0);
}
