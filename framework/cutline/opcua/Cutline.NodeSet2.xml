<?xml version="1.0" encoding="utf-8"?>
<UANodeSet xmlns="http://opcfoundation.org/UA/2011/03/UANodeSet.xsd" xmlns:uax="http://opcfoundation.org/UA/2008/02/Types.xsd">
  <NamespaceUris>
    <Uri>urn:cutline:opcua:line</Uri>
  </NamespaceUris>
  <Models>
    <Model ModelUri="urn:cutline:opcua:line" Version="1.0.0" PublicationDate="2026-12-24T00:00:00Z">
      <RequiredModel ModelUri="http://opcfoundation.org/UA/" Version="1.04" PublicationDate="2019-05-01T00:00:00Z" />
    </Model>
  </Models>
  <Aliases>
    <Alias Alias="Boolean">i=1</Alias>
    <Alias Alias="Int32">i=6</Alias>
    <Alias Alias="UInt32">i=7</Alias>
    <Alias Alias="Double">i=11</Alias>
    <Alias Alias="String">i=12</Alias>
    <Alias Alias="Organizes">i=35</Alias>
    <Alias Alias="HasTypeDefinition">i=40</Alias>
    <Alias Alias="HasProperty">i=46</Alias>
    <Alias Alias="HasComponent">i=47</Alias>
    <Alias Alias="Argument">i=296</Alias>
  </Aliases>
  <UAObject NodeId="ns=1;s=Line" BrowseName="1:Line" ParentNodeId="i=85">
    <DisplayName>Line</DisplayName>
    <Description>A live cutting line.</Description>
    <References>
      <Reference ReferenceType="Organizes" IsForward="false">i=85</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=58</Reference>
    </References>
  </UAObject>
  <UAVariable NodeId="ns=1;s=Line.Connected" BrowseName="1:Connected" DataType="Boolean" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Connected</DisplayName>
    <Description>The line is reachable. Its status is always good.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Seq" BrowseName="1:Seq" DataType="UInt32" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Seq</DisplayName>
    <Description>The seq of the line's newest cut.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Health" BrowseName="1:Health" DataType="String" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Health</DisplayName>
    <Description>One of: waiting, running, scrapping, stale, ended.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Unit" BrowseName="1:Unit" DataType="String" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Unit</DisplayName>
    <Description>The unit of every length.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Scanned" BrowseName="1:Scanned" DataType="Double" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Scanned</DisplayName>
    <Description>Where the scans of the current stock stop.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Scrap" BrowseName="1:Scrap" DataType="Double" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>Scrap</DisplayName>
    <Description>Scrap as a share of all stock cut, from 0 to 1.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.RecentScrap" BrowseName="1:RecentScrap" DataType="Double" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>RecentScrap</DisplayName>
    <Description>The same for the last 5 look-aheads or 10 stocks.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.LastRefusal" BrowseName="1:LastRefusal" DataType="String" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>LastRefusal</DisplayName>
    <Description>Why the line last refused an input.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderProduct" BrowseName="1:OrderProduct" DataType="String" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderProduct</DisplayName>
    <Description>Each product that is on the line.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderActive" BrowseName="1:OrderActive" DataType="Boolean" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderActive</DisplayName>
    <Description>It is not paused.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderTarget" BrowseName="1:OrderTarget" DataType="Double" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderTarget</DisplayName>
    <Description>How much is wanted; -1 for no target.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderMade" BrowseName="1:OrderMade" DataType="Double" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderMade</DisplayName>
    <Description>How much is cut and not broken.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderCompleteAt" BrowseName="1:OrderCompleteAt" DataType="Double" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderCompleteAt</DisplayName>
    <Description>Where it should be complete; -1 for no forecast.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderDue" BrowseName="1:OrderDue" DataType="Double" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderDue</DisplayName>
    <Description>Where an open order is due; else -1.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.OrderAtRisk" BrowseName="1:OrderAtRisk" DataType="Boolean" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>OrderAtRisk</DisplayName>
    <Description>It will probably be late.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.StackerProduct" BrowseName="1:StackerProduct" DataType="String" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>StackerProduct</DisplayName>
    <Description>The product on each stacker; empty if it is free.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.StackerPieces" BrowseName="1:StackerPieces" DataType="UInt32" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>StackerPieces</DisplayName>
    <Description>The pieces on its rack.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.StackerActive" BrowseName="1:StackerActive" DataType="Boolean" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>StackerActive</DisplayName>
    <Description>It is in service.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.AlertCount" BrowseName="1:AlertCount" DataType="UInt32" AccessLevel="1" UserAccessLevel="1" ParentNodeId="ns=1;s=Line">
    <DisplayName>AlertCount</DisplayName>
    <Description>How many alerts stand.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.AlertKind" BrowseName="1:AlertKind" DataType="String" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>AlertKind</DisplayName>
    <Description>The kind of each alert, the gravest first.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.AlertProduct" BrowseName="1:AlertProduct" DataType="String" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>AlertProduct</DisplayName>
    <Description>The product that it is about, if any.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.AlertMessage" BrowseName="1:AlertMessage" DataType="String" AccessLevel="1" UserAccessLevel="1" ValueRank="1" ArrayDimensions="0" ParentNodeId="ns=1;s=Line">
    <DisplayName>AlertMessage</DisplayName>
    <Description>Its message for the operator.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Scan" BrowseName="1:Scan" ParentNodeId="ns=1;s=Line">
    <DisplayName>Scan</DisplayName>
    <Description>Report the defects that start in a stretch of the stock.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Scan.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="13" ParentNodeId="ns=1;s=Line.Scan">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Scan</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Stock</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name that the method Stock gave; else empty.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>From</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the last scan ended.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>To</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where this scan ends.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Unscanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=1</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The scanner did not see this stretch.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Count</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>How many entries of each array are defects.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>X</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where each defect starts along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Y</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where each defect starts across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Length</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The extent of each defect along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Width</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The extent of each defect across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Size</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The size of each defect, where it decides the grade.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Grade</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The grade of each defect.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Type</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The type of each defect, for lumber.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Face</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The face of each defect, for lumber.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Scan.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Scan">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Scan</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Stock" BrowseName="1:Stock" ParentNodeId="ns=1;s=Line">
    <DisplayName>Stock</DisplayName>
    <Description>Open the next board, roll, tray or ribbon.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Stock.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="12" ParentNodeId="ns=1;s=Line.Stock">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Stock</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Name</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Unique within the journal.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>StockLength</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Its length; 0 if the job gives it or it is unknown.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Whole</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=1</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>All of its defects come with this call, and no scans follow.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Count</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>How many entries of each array are defects.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>X</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where each defect starts along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Y</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where each defect starts across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Length</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The extent of each defect along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Width</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The extent of each defect across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Size</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The size of each defect, where it decides the grade.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Grade</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The grade of each defect.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Type</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The type of each defect, for lumber.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Face</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The face of each defect, for lumber.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Stock.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Stock">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Stock</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.End" BrowseName="1:End" ParentNodeId="ns=1;s=Line">
    <DisplayName>End</DisplayName>
    <Description>Close the stock where the scans stop, and cut the rest.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.End.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="1" ParentNodeId="ns=1;s=Line.End">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.End</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Stock</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name that the method Stock gave; else empty.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.End.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.End">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.End</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Order" BrowseName="1:Order" ParentNodeId="ns=1;s=Line">
    <DisplayName>Order</DisplayName>
    <Description>Change an order, or add a product. An argument that is 0 or empty is not given.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Order.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="8" ParentNodeId="ns=1;s=Line.Order">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Order</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Id</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Unique to this input, which then counts once however often it comes.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Product</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name of the product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Target</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The pieces wanted since the journal began.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>More</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Raise the target by this many pieces.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>DueIn</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The order is due after this much more stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Length</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The length of a new product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Width</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The width of a new product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Class</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The quality class of a new product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Order.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Order">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Order</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Retire" BrowseName="1:Retire" ParentNodeId="ns=1;s=Line">
    <DisplayName>Retire</DisplayName>
    <Description>Take a product off the line for good.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Retire.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="2" ParentNodeId="ns=1;s=Line.Retire">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Retire</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Id</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Unique to this input, which then counts once however often it comes.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Product</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name of the product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Retire.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Retire">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Retire</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Broken" BrowseName="1:Broken" ParentNodeId="ns=1;s=Line">
    <DisplayName>Broken</DisplayName>
    <Description>Report pieces that broke downstream and are wanted again.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Broken.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Broken">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Broken</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Id</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Unique to this input, which then counts once however often it comes.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Product</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name of the product.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Count</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>How many pieces broke.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Length</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The length of each, for a product of any length; else 0.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Broken.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Broken">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Broken</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Stacker" BrowseName="1:Stacker" ParentNodeId="ns=1;s=Line">
    <DisplayName>Stacker</DisplayName>
    <Description>Take a stacker out of service, put it back, or close its rack.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Stacker.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="3" ParentNodeId="ns=1;s=Line.Stacker">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Stacker</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Id</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Unique to this input, which then counts once however often it comes.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Number</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Stackers count from 1.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Action</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>One of: out, back, close.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Stacker.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Stacker">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Stacker</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.Send" BrowseName="1:Send" ParentNodeId="ns=1;s=Line">
    <DisplayName>Send</DisplayName>
    <Description>Send any message of the line's protocol.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.Send.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="1" ParentNodeId="ns=1;s=Line.Send">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Send</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Message</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>One JSON object, on one line.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.Send.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="4" ParentNodeId="ns=1;s=Line.Send">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.Send</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Result</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=6</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>0: stored. 1: stored, but still being prepared. 2: refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Cause</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Why the input was refused.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the line's newest cut.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Scanned</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the scans of the current stock stop.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAMethod NodeId="ns=1;s=Line.NextCut" BrowseName="1:NextCut" ParentNodeId="ns=1;s=Line">
    <DisplayName>NextCut</DisplayName>
    <Description>Acknowledge a cut and get the one after it. The same LastSeq always gives the same cut.</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=Line</Reference>
    </References>
  </UAMethod>
  <UAVariable NodeId="ns=1;s=Line.NextCut.InputArguments" BrowseName="InputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="1" ParentNodeId="ns=1;s=Line.NextCut">
    <DisplayName>InputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.NextCut</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>LastSeq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The seq of the last cut that the client acted on; 0 at first.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=Line.NextCut.OutputArguments" BrowseName="OutputArguments" DataType="Argument" ValueRank="1" ArrayDimensions="17" ParentNodeId="ns=1;s=Line.NextCut">
    <DisplayName>OutputArguments</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=Line.NextCut</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Seq</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>LastSeq + 1, or 0 if that cut is not decided yet.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Stock</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The name that the method Stock gave; else empty.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>X</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Where the cut starts along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Length</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The length of stock that it takes.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>Configuration</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>Its cross-pattern; empty for scrap.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>FallBack</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=1</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The planner failed or missed its deadline.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>SettingCount</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The length of the Setting arrays.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>SettingName</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>A machine setting; repeated for each of its numbers.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>SettingNumber</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Its value if that is a number; else 0.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>SettingText</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Its value if that is text; else empty.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceCount</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>-1</uax:ValueRank>
              <uax:Description>
                <uax:Text>The length of the Piece arrays.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceProduct</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=12</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>The product of each sound, wanted piece.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceX</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where it starts, from the start of the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceY</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Where it starts across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceLength</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Its extent along the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceWidth</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=11</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Its extent across the stock.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
        <uax:ExtensionObject>
          <uax:TypeId>
            <uax:Identifier>i=297</uax:Identifier>
          </uax:TypeId>
          <uax:Body>
            <uax:Argument>
              <uax:Name>PieceStacker</uax:Name>
              <uax:DataType>
                <uax:Identifier>i=7</uax:Identifier>
              </uax:DataType>
              <uax:ValueRank>1</uax:ValueRank>
              <uax:ArrayDimensions>
                <uax:UInt32>0</uax:UInt32>
              </uax:ArrayDimensions>
              <uax:Description>
                <uax:Text>Its stacker; 0 if the job has none.</uax:Text>
              </uax:Description>
            </uax:Argument>
          </uax:Body>
        </uax:ExtensionObject>
      </uax:ListOfExtensionObject>
    </Value>
  </UAVariable>
</UANodeSet>
